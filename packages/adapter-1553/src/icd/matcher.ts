import type { Transaction } from '../protocol/transaction.js';
import { quote } from './check/mistakes.js';
import type { DecodedMessage, MessageDefinition } from './model.js';
import { judgeOf } from './values/conditions.js';
import { decoderOf, type Report } from './values/decoder.js';

/** Takes what a transaction turns out to be. One transaction can be several messages. */
export interface MatchSink {
  decoded(value: DecodedMessage, definition: MessageDefinition): void;
  rejected(definition: MessageDefinition, transaction: Transaction): void;
}

interface Entry {
  readonly definition: MessageDefinition;
  /** The receive command's address that an RT-to-RT transfer must have. */
  readonly receiver: number | undefined;
  /** Undefined means all. */
  readonly channels: ReadonlySet<number> | undefined;
  /** Prepared when its first transaction comes, so that a large ICD starts quickly. */
  prepared?: { judge: ReturnType<typeof judgeOf>; decode: ReturnType<typeof decoderOf> };
}

/** A command word without its word count. A mode command keeps its code, and has subaddress 0. */
function addressOf(command: number): number {
  const subaddress = command & 0x3e0;
  return subaddress === 0 || subaddress === 0x3e0 ? command & 0xfc1f : command & 0xffe0;
}

function addressOfMessage(
  message: Pick<MessageDefinition, 'rt' | 'direction' | 'subaddress' | 'modeCode'>,
): number {
  const { rt, direction, subaddress, modeCode = 0 } = message;
  return addressOf((rt << 11) | (direction === 'transmit' ? 0x400 : 0) | (subaddress << 5) | modeCode);
}

function fits({ channels, receiver }: Entry, { channel, commands }: Transaction): boolean {
  if (channels !== undefined && !channels.has(channel)) return false;
  return receiver === undefined || (commands.length === 2 && addressOf(commands[0] as number) === receiver);
}

/** TMATS is edited by hand, so names match whatever their case. */
const fold = (name: string): string => name.trim().normalize().toLowerCase();

/** Finds the messages that a transaction carries, and decodes them. Definitions can change while it runs. */
export class Matcher {
  readonly #definitions = new Map<string, MessageDefinition>();
  readonly #report: Report = { violations: undefined };
  #idsByName = new Map<string, number[]>();
  #byAddress: Map<number, Entry[]> | undefined;

  constructor(icd?: { readonly messages: readonly MessageDefinition[] }) {
    if (icd) this.add(icd);
  }

  get messages(): MessageDefinition[] {
    return [...this.#definitions.values()];
  }

  /** Adds an ICD's messages. Each replaces any message of the same name. */
  add(icd: { readonly messages: readonly MessageDefinition[] }): void {
    for (const message of icd.messages) this.#definitions.set(message.name, message);
    this.#byAddress = undefined;
  }

  /** Gives false when there was no such message. */
  remove(name: string): boolean {
    this.#byAddress = undefined;
    return this.#definitions.delete(name);
  }

  /** Takes the TMATS names by channel id. Gives a notice for each name in the ICD that no channel has. */
  setChannelNames(names: ReadonlyMap<number, readonly string[]>): string[] {
    this.#byAddress = undefined;
    this.#idsByName = new Map();
    for (const [id, ofChannel] of names) {
      for (const name of ofChannel.map(fold))
        this.#idsByName.set(name, [...(this.#idsByName.get(name) ?? []), id]);
    }
    const notices = new Set<string>();
    const isUnknown = (name: unknown): name is string =>
      typeof name === 'string' && !this.#idsByName.has(fold(name));
    for (const { busName, channels } of this.#definitions.values()) {
      if (isUnknown(busName))
        notices.add(`no channel is named ${quote(busName)}, so that bus's messages apply to all channels`);
      for (const name of channels.filter(isUnknown)) {
        notices.add(
          `no channel is named ${quote(name)}, so that name in the ICD matches nothing; use the channel's id`,
        );
      }
    }
    return [...notices];
  }

  appliesTo(definition: MessageDefinition, channel: number): boolean {
    return this.#channelsOf(definition)?.has(channel) ?? true;
  }

  /** The messages that the transaction is addressed as, whatever its errors and data. */
  candidates(transaction: Transaction): MessageDefinition[] {
    return transaction.commands
      .flatMap((command) => this.#entriesFor(command) ?? [])
      .filter((entry) => fits(entry, transaction))
      .map((entry) => entry.definition);
  }

  /** A transaction with errors or without data words is `no-data`. A rejected one is `matched`. */
  decode(transaction: Transaction, sink: MatchSink): 'matched' | 'unmatched' | 'no-data' {
    const { commands, data } = transaction;
    if (transaction.errors.length > 0 || data.length === 0) return 'no-data';
    let matched = false;
    // Backwards, so that the sender of an RT-to-RT transfer comes before its receiver.
    for (let at = commands.length - 1; at >= 0; at--) {
      const entries = this.#entriesFor(commands[at] as number);
      if (entries === undefined) continue;
      for (const entry of entries)
        if (fits(entry, transaction) && this.#offer(entry, transaction, sink)) matched = true;
    }
    return matched ? 'matched' : 'unmatched';
  }

  #offer(entry: Entry, transaction: Transaction, sink: MatchSink): boolean {
    const { definition } = entry;
    const { judge, decode } = (entry.prepared ??= {
      judge: judgeOf(definition),
      decode: decoderOf(definition),
    });
    const { time, channel, bus, data } = transaction;
    const verdict = judge(data);
    if (verdict === 'other-layout') return false;
    if (verdict === 'rejected') {
      sink.rejected(definition, transaction);
      return true;
    }
    const message = definition.name;
    const values = decode(data, this.#report);
    const { violations } = this.#report;
    this.#report.violations = undefined;
    sink.decoded(
      violations
        ? { message, time, channel, bus, values, violations }
        : { message, time, channel, bus, values },
      definition,
    );
    return true;
  }

  #channelsOf({ channels, busName }: MessageDefinition): Set<number> | undefined {
    const idsOf = (channel: number | string): number[] =>
      typeof channel === 'number' ? [channel] : (this.#idsByName.get(fold(channel)) ?? []);
    const ids = [...channels, ...(busName === undefined ? [] : [busName])].flatMap(idsOf);
    return ids.length === 0 && channels.length === 0 ? undefined : new Set(ids);
  }

  #entriesFor(command: number): Entry[] | undefined {
    return (this.#byAddress ??= this.#index()).get(addressOf(command));
  }

  #index(): Map<number, Entry[]> {
    const byAddress = new Map<number, Entry[]>();
    for (const definition of this.#definitions.values()) {
      const address = addressOfMessage(definition);
      const receiver =
        definition.receiver && addressOfMessage({ ...definition.receiver, direction: 'receive' });
      const entries = byAddress.get(address) ?? [];
      entries.push({ definition, receiver, channels: this.#channelsOf(definition), prepared: undefined });
      byAddress.set(address, entries);
    }
    return byAddress;
  }
}
