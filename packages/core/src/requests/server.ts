import { isThenable } from '../bus/deferred.js';
import type { Handler, ServeOptions } from '../bus/types.js';
import type { Wiring } from '../bus/wiring.js';
import type { Codec } from '../codec/codec.js';
import { asLongeronError, messageOf } from '../errors.js';
import type { Carrier } from '../inbound/delivery.js';
import { Listener } from '../inbound/listener.js';
import type { Failure } from '../inbound/processor.js';
import { encode } from '../outbound/publisher.js';
import { plainRoute } from '../outbound/route.js';
import type { BoundTopic } from '../topic/topic.js';
import type { Headers } from '../transport/frame.js';
import { ERROR_HEADER } from '../wire/headers.js';

/** All servers of a service are one group, so each request has one answer. Plain servers may join it. */
const SERVER_GROUP = 'longeron-service';
const DEFAULT_CONCURRENCY = 100;
const MAX_ERROR_LENGTH = 1000;

/** Starts a listener that answers each request, with a value or with the error that stopped it. */
export function startServer(
  wiring: Wiring,
  requests: BoundTopic,
  replyCodec: Codec<unknown>,
  handler: Handler<unknown, string>,
  options: ServeOptions,
): Listener {
  const { link, sender, counters, errors } = wiring;
  link.require('requests', requests.pattern);
  const route = plainRoute(requests.pattern, counters.of(requests.pattern));

  function send(
    { replyTo, correlation }: Carrier,
    payload: Uint8Array,
    headers?: Headers,
  ): void | Promise<void> {
    if (replyTo !== undefined)
      return sender.send(route, replyTo, payload, headers, 'awaited', { correlation });
  }

  function answer(frame: Carrier, reply: unknown): void | Promise<void> {
    return send(frame, encode(replyCodec, reply, route, `the reply to ${frame.topic}`));
  }

  async function answerWithError({ delivery: { frame }, error }: Failure): Promise<boolean> {
    const thrown = error.code === 'HANDLER_FAILED' ? error.cause : error;
    // An error that reaches its caller is handled there. Bad requests may be an operator's business too.
    if (frame.replyTo === undefined || error.code !== 'HANDLER_FAILED') errors.report(error);
    const { code } = (thrown ?? {}) as { code?: unknown };
    const hasCode = (typeof code === 'string' && code !== '') || typeof code === 'number';
    const headers = { [ERROR_HEADER]: hasCode ? String(code).slice(0, MAX_ERROR_LENGTH) : error.code };
    try {
      await send(frame, Buffer.from(messageOf(thrown).slice(0, MAX_ERROR_LENGTH)), headers);
    } catch (unsent) {
      errors.report(asLongeronError(unsent, 'BROKER_ERROR', `cannot reply on ${frame.topic}`, frame.topic));
    }
    return true;
  }

  return new Listener(
    wiring,
    requests,
    {
      handle(message, { frame }) {
        // A plain publish on the service's topic is no request, and must not set off a command.
        if (frame.replyTo === undefined)
          throw new Error('the message has no reply topic, so it is not a request');
        const reply = handler(message.value, message);
        return isThenable(reply) ? reply.then((value) => answer(frame, value)) : answer(frame, reply);
      },
      giveUp: answerWithError,
    },
    { ...options, concurrency: options.concurrency ?? DEFAULT_CONCURRENCY, group: SERVER_GROUP },
  );
}
