import Denque from 'denque';
import { deferred, type Deferred } from '../bus/deferred.js';
import type { ReceivedFrame } from '../transport/frame.js';

const MAX_FRAMES = 100_000;
const MAX_BYTES = 64 * 2 ** 20;
const ROOM = Promise.resolve();

/** One subscription to a queue. */
export interface Member {
  readonly deliver: (frame: ReceivedFrame) => void;
  readonly window: number;
  readonly unacknowledged: Set<ReceivedFrame>;
}

/** The frames for one subscription or group, dealt to its members in turn. */
export class Queue {
  readonly #frames = new Denque<ReceivedFrame>();
  #bytes = 0;
  #members: Member[] = [];
  #turn = 0;
  #room: Deferred | undefined;

  constructor(
    private readonly needsAcknowledgement: boolean,
    private readonly later: (task: () => void) => void,
  ) {}

  get hasMembers(): boolean {
    return this.#members.length > 0;
  }

  get isAbandonedAndFull(): boolean {
    return !this.hasMembers && this.#isFull;
  }

  get #isFull(): boolean {
    return this.needsAcknowledgement && (this.#frames.length >= MAX_FRAMES || this.#bytes >= MAX_BYTES);
  }

  /** At-most-once publishers never wait for `room`, so a full backlog has none for them, as on a real broker. */
  push(frame: ReceivedFrame, mustKeep: boolean): void {
    if (!mustKeep && this.#isFull) return;
    this.#frames.push(frame);
    this.#bytes += frame.payload.length;
    this.#dealLater(1);
  }

  /** Resolves when the backlog is within its bounds. */
  room(): Promise<void> {
    return this.#isFull ? (this.#room ??= deferred()).promise : ROOM;
  }

  join(member: Member): void {
    this.#members.push(member);
    this.#dealLater(member.window);
  }

  leave(member: Member): void {
    this.#members = this.#members.filter((other) => other !== member);
    for (const frame of [...member.unacknowledged].reverse()) {
      this.#frames.unshift(frame);
      this.#bytes += frame.payload.length;
    }
    this.#dealLater(member.unacknowledged.size);
    member.unacknowledged.clear();
  }

  close(): void {
    this.#room?.resolve();
  }

  /** One task for each frame, so that frames arrive in the order of publishing across all queues, as on a socket. */
  #dealLater(count: number): void {
    for (let left = Math.min(count, this.#frames.length); left > 0; left--) this.later(this.#dealOne);
  }

  readonly #dealOne = (): void => {
    const member = this.#frames.isEmpty() ? undefined : this.#nextMember();
    if (!member) return;
    const frame = this.#frames.shift()!;
    this.#bytes -= frame.payload.length;
    member.deliver(this.needsAcknowledgement ? this.#lend(frame, member) : frame);
    if (this.#isFull) return;
    this.#room?.resolve();
    this.#room = undefined;
  };

  #nextMember(): Member | undefined {
    for (let tries = this.#members.length; tries > 0; tries--) {
      this.#turn = (this.#turn + 1) % this.#members.length;
      const member = this.#members[this.#turn]!;
      if (member.unacknowledged.size < member.window) return member;
    }
    return undefined;
  }

  #lend(frame: ReceivedFrame, { unacknowledged }: Member): ReceivedFrame {
    unacknowledged.add(frame);
    return { ...frame, ack: () => void (unacknowledged.delete(frame) && this.#dealLater(1)) };
  }
}
