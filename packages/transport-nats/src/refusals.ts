import { LongeronError } from '@longeron/core';
import type { NatsConnection } from 'nats';
import { toFilter } from './subjects.js';

/** Requests whose callers deal with a refusal. */
const OWN_REQUEST = /^(\$JS\.API\.(?!CONSUMER\.MSG\.NEXT)|_INBOX\.longeron\.|_longeron\.lock$)/;

/** Finds out whom the server's refusals concern. They come apart from any call, and name at most a subject. */
export class Refusals {
  /** Each is asked about a refused publish, and returns true if it has told the publisher. */
  readonly handlers: ((subject: string, error: LongeronError) => boolean)[] = [];
  /** How many refusals have named no subject. */
  unexplained = 0;
  readonly #name: string;

  /** `report` gets the refused publishes that no handler knows. */
  constructor(client: NatsConnection, name: string, report: (error: LongeronError) => void) {
    this.#name = name;
    void this.#watch(client, report);
  }

  forbidden(action: string, subject: string, cause?: unknown): LongeronError {
    const problem = `${this.#name} does not let this user ${action} ${subject}; allow it in the user's permissions`;
    return new LongeronError('NOT_AUTHORIZED', problem, { cause, topic: toFilter(subject) });
  }

  async #watch(client: NatsConnection, report: (error: LongeronError) => void): Promise<void> {
    for await (const { data, permissionContext } of client.status()) {
      if (data === 'NATS_PROTOCOL_ERR') this.unexplained++;
      if (permissionContext?.operation !== 'publish') continue;
      const subject = unquote(permissionContext.subject);
      if (OWN_REQUEST.test(subject)) continue;
      const error = this.forbidden('publish to', subject);
      if (!this.handlers.some((handle) => handle(subject, error))) report(error);
    }
  }
}

/** The server quotes a subject as Go does. */
function unquote(quoted: string): string {
  return quoted.replace(
    /\\(?:u(\w{4})|U(\w{8})|(.))/g,
    (_all, short?: string, long?: string, plain?: string) =>
      plain ?? String.fromCodePoint(parseInt((short ?? long)!, 16)),
  );
}
