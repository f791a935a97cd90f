import { startProxy as startSuiteProxy } from '../../packages/core/dist/testing/proxy.js';

/** The conformance suite's proxy in front of a loopback broker (anything with a `port`, and maybe a `url`). */
export async function startProxy(target) {
  const proxy = await startSuiteProxy({ host: '127.0.0.1', port: target.port });
  return Object.assign(proxy, { url: target.url?.replace(`:${target.port}`, `:${proxy.port}`) });
}
