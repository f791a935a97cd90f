import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { ApiError, JetStreamManager, NatsError, StreamInfo } from 'nats';
import type { Link } from '../link.js';

/** The server's numbers for the errors that we tell apart. */
export const ERRORS = {
  accountResources: 10002,
  consumerNotFound: 10014,
  noMessage: 10037,
  notEnabledForAccount: 10039,
  storageResources: 10047,
  streamNameInUse: 10058,
  streamNotFound: 10059,
  subjectsOverlap: 10065,
  notEnabled: 10076,
  duplicateInProcess: 10158,
} as const;

/** How long JetStream may hold up a reconnection, and with it the plain topics. Listeners then catch up later. */
export const RESUME_MS = 3_000;

const REQUEST_TIMEOUT_MS = 2_000;
const PROBE_MS = 500;
const RETRY_MS = 200;
/** Longer than any election of a leader takes. */
const PATIENCE_MS = 30_000;
const MAX_KNOWN_NAMES = 1_000;

const TURN_ON = 'start nats-server with -js, or add a jetstream block to its config';
const TURN_ON_FOR_ACCOUNT = "enable JetStream for this user's account";
const ALLOW = 'let this user reach JetStream: publish to $JS.API.> and $JS.ACK.>, and subscribe to _INBOX.>';

/** The JetStream error behind something thrown, if there is one. */
export function apiErrorOf(thrown: unknown): ApiError | undefined {
  return ((thrown instanceof LongeronError ? thrown.cause : thrown) as NatsError | undefined)?.api_error;
}

/** Whether the same request may well succeed a moment later. */
export function isPassing({ code, err_code, description }: ApiError): boolean {
  if (err_code === ERRORS.duplicateInProcess || code === 429) return true;
  return code === 503 && !/not enabled|maximum|exceed|insufficient|too large/.test(description);
}

/** JetStream gave no answer for as long as we waited. */
export class Unavailable extends LongeronError {}

/** JetStream's management calls, with retries and with errors that say what to do. */
export class JetStreamApi {
  readonly link: Link;
  readonly #manager: JetStreamManager;
  readonly #names = new Map<string, Promise<boolean>>();

  static async open(link: Link): Promise<JetStreamApi> {
    const manager = await link.client.jetstreamManager({ checkAPI: false, timeout: REQUEST_TIMEOUT_MS });
    return new JetStreamApi(link, manager);
  }

  private constructor(link: Link, manager: JetStreamManager) {
    this.link = link;
    this.#manager = manager;
  }

  /** True, or what to turn on. It costs a round trip, and never waits for a cluster that has no leader. */
  async availability(): Promise<true | string> {
    const { client, settings } = this.link;
    // Who names a stream may have leave for that stream alone, or reach it through a server without JetStream.
    if (settings.stream ?? settings.retainedStream) return true;
    if (!client.info?.jetstream) return `turn on JetStream: ${TURN_ON}`;
    try {
      const answer = await client.request('$JS.API.STREAM.NAMES', '{"subject":"_longeron.lock"}', {
        timeout: PROBE_MS,
      });
      return adviceFor({ api_error: answer.json<{ error?: ApiError }>().error }) ?? true;
    } catch (error) {
      return adviceFor(error as NatsError) ?? true;
    }
  }

  /** Runs a call that is safe to repeat, until JetStream answers it. `purpose` follows the word "cannot". */
  async call<T>(purpose: string, request: (manager: JetStreamManager) => Promise<T>): Promise<T> {
    const deadline = performance.now() + PATIENCE_MS;
    for (;;) {
      try {
        return await request(this.#manager);
      } catch (thrown) {
        if (!this.link.isOpen()) throw this.link.signal.reason;
        const cause = thrown as NatsError;
        const problem = `${this.link.settings.name}: cannot ${purpose} (${messageOf(cause)})`;
        const isSilence = cause.code === 'TIMEOUT' || cause.code === '503';
        if (!(cause.api_error ? isPassing(cause.api_error) : isSilence)) throw refusal(problem, cause);
        if (performance.now() > deadline) {
          const advice = 'JetStream does not answer; check that it is on and that most of its servers are up';
          throw new Unavailable('BROKER_ERROR', `${problem}: ${advice}`, { cause });
        }
        await this.link.pause(RETRY_MS);
      }
    }
  }

  /** Like `call`, but gives nothing where the server answers with one of these errors. */
  async callUnless<T>(
    expected: readonly number[],
    purpose: string,
    request: (manager: JetStreamManager) => Promise<T>,
  ): Promise<T | undefined> {
    try {
      return await this.call(purpose, request);
    } catch (error) {
      if (expected.includes(apiErrorOf(error)?.err_code ?? 0)) return undefined;
      throw error;
    }
  }

  /** A stream's config and state, if it exists. With a filter, the state lists the matching subjects. */
  stream(name: string, subjects_filter?: string): Promise<StreamInfo | undefined> {
    return this.callUnless([ERRORS.streamNotFound], `read the stream ${name}`, ({ streams }) =>
      streams.info(name, subjects_filter === undefined ? undefined : { subjects_filter }),
    );
  }

  /** The names of the streams that capture any part of a subject. */
  streamsOverlapping(subject: string): Promise<string[]> {
    return this.call(`find the streams for ${subject}`, async ({ streams }) => {
      const names: string[] = [];
      for await (const name of streams.names(subject)) names.push(name);
      return names;
    });
  }

  /** False only when it is sure that no stream has this name. It never rejects. */
  mayHaveStream(name: string): Promise<boolean> {
    if (!/^[^\s.*>/\\]{1,255}$/.test(name)) return Promise.resolve(false);
    let answer = this.#names.get(name);
    if (!answer) {
      if (this.#names.size >= MAX_KNOWN_NAMES) this.#names.clear();
      answer = this.#manager.streams.info(name).then(
        () => true,
        (error: NatsError) => {
          if (error.code === 'PERMISSIONS_VIOLATION') return true;
          this.#names.delete(name);
          return error.api_error ? isPassing(error.api_error) : Boolean(this.link.client.info?.jetstream);
        },
      );
      this.#names.set(name, answer);
    }
    return answer;
  }
}

function adviceFor({ code, api_error }: Partial<NatsError>): string | undefined {
  if (code === 'PERMISSIONS_VIOLATION') return ALLOW;
  if (api_error?.err_code === ERRORS.notEnabledForAccount) return TURN_ON_FOR_ACCOUNT;
  if (api_error?.err_code === ERRORS.notEnabled) return TURN_ON;
  return undefined;
}

function refusal(problem: string, cause: NatsError): LongeronError {
  const advice = adviceFor(cause);
  if (!advice) return new LongeronError('BROKER_ERROR', problem, { cause });
  return new LongeronError(advice === ALLOW ? 'NOT_AUTHORIZED' : 'UNSUPPORTED', `${problem}; ${advice}`, {
    cause,
  });
}
