import type { SubscribeOptions } from '@longeron/core/transport';
import { topicToBroker } from '../topics.js';
import { Session, type SessionContext } from './session.js';

/** An at-least-once subscription with no group. Resolves to the function that ends it and its session. */
export async function subscribeAlone(
  context: SessionContext,
  { filter, retained, atLeastOnce }: SubscribeOptions,
): Promise<() => Promise<void>> {
  const { links, expected } = context;
  const brokerFilter = topicToBroker(filter);
  const clientId = links.clientId(atLeastOnce!.session);
  const session = await Session.open(context, {
    clientId,
    expirySeconds: Math.ceil(links.endpoint.settings.sessionExpiryMs / 1000),
  });

  async function end(): Promise<void> {
    expected.delete(clientId);
    if (links.endpoint.version === '5') return session.link.close({ forget: true });
    // MQTT 3.1.1 drops a session only when its client comes back with a clean one.
    await Promise.all([session.link.close(), links.open({ clientId }).then((link) => link.close())]);
  }

  let isLost = false;
  session.listen(context.window.take, (error) => {
    isLost = true;
    context.lost(error);
  });
  try {
    await session.subscribe(brokerFilter, { retained });
  } catch (error) {
    if (!isLost) await end();
    throw error;
  }
  session.expectToLast();
  return end;
}
