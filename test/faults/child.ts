// The entry point of a child process. It does what its parent says, and asks it for the source's values.
import { openApplication } from './application.js';
import { Channel } from '../support/channel.js';

let application: any;

const parent = new Channel(process as any, async (method, args) => {
  if (method === 'open') return void (application = await openApplication(args[0], (key) => parent.ask('source', key)));
  // From here on, only what the application holds keeps this process alive.
  if (method === 'letGo') return void process.channel!.unref();
  return application[method](...args);
});
