import { deferred } from '../bus/deferred.js';
import type { RequestOptions } from '../bus/types.js';
import { closedError, type Wiring } from '../bus/wiring.js';
import type { Codec } from '../codec/codec.js';
import { LongeronError, messageOf } from '../errors.js';
import { Listener } from '../inbound/listener.js';
import { checkBound, encode } from '../outbound/publisher.js';
import { plainRoute } from '../outbound/route.js';
import { INBOX_LEVEL } from '../topic/levels.js';
import { boundTopic, topic, type BoundTopic } from '../topic/topic.js';
import { checkHeaders, ERROR_HEADER } from '../wire/headers.js';

const DEFAULT_TIMEOUT_MS = 5000;
const MAX_PENDING = 100_000;
/** Each request decodes its own reply. */
const undecoded: Codec<Uint8Array> = { encode: (payload) => payload, decode: (payload) => payload };

interface Pending {
  reply(payload: Uint8Array, errorCode: string | undefined): void;
  fail(error: unknown): void;
}

/** Sends requests, and pairs replies with them by the last level of the reply topic. */
export class Requester {
  readonly #pending = new Map<string, Pending>();
  #hasInbox = false;
  #count = 0;

  constructor(private readonly wiring: Wiring) {}

  request<Request, Reply>(
    requests: BoundTopic<Request>,
    replyCodec: Codec<Reply>,
    value: Request,
    options: RequestOptions,
  ): Promise<Reply> {
    const { link, sender, counters, id } = this.wiring;
    const { name, pattern, codec } = requests;
    const { timeoutMs = DEFAULT_TIMEOUT_MS, signal } = options;
    const failure = (code: string, problem: string, cause?: unknown): LongeronError =>
      new LongeronError(code, `the request to ${name} ${problem}`, { cause, topic: name });
    checkBound(requests);
    link.require('requests', pattern);
    if (signal?.aborted) throw failure('ABORTED', 'was aborted', signal.reason);
    if (this.#pending.size >= MAX_PENDING)
      throw failure('BUFFER_FULL', `would be one of over ${MAX_PENDING} open ones`);
    const route = plainRoute(pattern, counters.of(pattern));
    const headers = options.headers && checkHeaders(options.headers, name);
    const payload = encode(codec, value, route, name);
    if (!this.#hasInbox) this.#openInbox();

    const token = (++this.#count).toString(36);
    const { promise, resolve, reject } = deferred<Reply>();
    const finish = (): void => {
      this.#pending.delete(token);
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    };
    const fail = (error: unknown): void => {
      finish();
      reject(error);
    };
    const reply = (answer: Uint8Array, errorCode: string | undefined): void => {
      finish();
      if (errorCode)
        return reject(new LongeronError(errorCode, Buffer.from(answer).toString(), { topic: name }));
      try {
        resolve(replyCodec.decode(answer));
      } catch (cause) {
        reject(failure('INVALID_PAYLOAD', `got a reply that does not decode: ${messageOf(cause)}`, cause));
      }
    };
    const abort = (): void => fail(failure('ABORTED', 'was aborted', signal?.reason));
    const timer = setTimeout(
      () => fail(failure('TIMEOUT', `had no reply in ${timeoutMs} ms; is a server running?`)),
      timeoutMs,
    );
    signal?.addEventListener('abort', abort);
    this.#pending.set(token, { reply, fail });

    const exchange = {
      replyTo: `${INBOX_LEVEL}/${id}/${token}`,
      // Only for plain MQTT servers that expect some.
      correlation: Buffer.from(token),
      isWanted: () => this.#pending.has(token),
    };
    try {
      sender.send(route, name, payload, headers, 'awaited', exchange)?.catch(fail);
    } catch (error) {
      fail(error);
    }
    return promise;
  }

  close(): void {
    this.#failAll(closedError());
  }

  #failAll(error: unknown): void {
    for (const pending of this.#pending.values()) pending.fail(error);
  }

  #openInbox(): void {
    const replies = topic(`${INBOX_LEVEL}/${this.wiring.id}/{token}`, undecoded);
    const inbox = new Listener(this.wiring, boundTopic(replies) as BoundTopic, {
      handle: ({ value, params }, { frame }) =>
        this.#pending.get(params.token!)?.reply(value as Uint8Array, frame.headers?.[ERROR_HEADER]),
      giveUp: ({ delivery, error }) => {
        this.#pending.get(delivery.params.token!)?.fail(error);
        return true;
      },
      uncounted: true,
    });
    // It must outlast the drain of a closing bus, whose handlers may be waiting for replies.
    this.wiring.listeners.delete(inbox);
    this.#hasInbox = true;
    inbox.ready.catch((error: unknown) => {
      this.#hasInbox = false;
      this.#failAll(error);
    });
    if (this.wiring.link.connected) this.wiring.outbox.holdUntil(inbox.ready);
  }
}
