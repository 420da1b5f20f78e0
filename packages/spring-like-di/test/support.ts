import { ApplicationContext, type ContextOptions } from 'jcache/di';
import { failureOf } from '../../../test/support/async.js';
import { useWorkspace } from '../../provider/test/config/workspace.js';

/** An empty working directory for each test, and contexts that are closed after it. */
export function useContexts() {
  const workspace = useWorkspace();
  async function start(components: any[], options: Partial<ContextOptions> = {}) {
    const context = await ApplicationContext.start({ components, logger: workspace.logger, ...options });
    workspace.undo.push(() => context.close());
    return context;
  }
  const failure = (components: any[], options?: Partial<ContextOptions>) => failureOf(start(components, options));
  return Object.assign(workspace, { start, failure });
}
