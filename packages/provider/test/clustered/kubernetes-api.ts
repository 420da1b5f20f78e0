// Stands in for a Kubernetes API server that knows one service, whose endpoints are ports on loopback.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';

const [key, cert, token, ...ports] = process.argv.slice(2);
const slices = ports.map((port) => ({
  endpoints: [{ addresses: ['127.0.0.1'], conditions: { ready: true }, targetRef: { kind: 'Pod', name: port } }],
  ports: [{ name: 'hazelcast', port: Number(port) }],
}));

const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (request, response) => {
  const answer = (status: number, body: object) => {
    console.log(`${status} ${request.method} ${request.url}`);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  };
  if (request.headers.authorization !== `Bearer ${token}`) answer(401, { reason: 'Unauthorized' });
  else if (request.url!.includes('/namespaces/shop/endpointslices')) answer(200, { items: slices });
  else answer(404, { reason: 'NotFound' });
});
server.listen(0, '127.0.0.1', () => console.log(`port ${(server.address() as any).port};`));
