/** Text that travels beside a payload. Names are HTTP tokens; any value comes back unchanged. */
export type Headers = Readonly<Record<string, string>>;

/** One broker message, on its way out. Nobody changes it or its payload afterwards. */
export interface Frame {
  /** Levels joined by `/`. Within a level, `/`, `+` and `#` are percent-escaped: see `topicSyntax`. */
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly headers: Headers | undefined;
  /** The broker keeps it as the topic's last value. With an empty payload, it forgets that value. */
  readonly retain: boolean;
  /** Present on an at-least-once frame alone. */
  readonly atLeastOnce?: {
    /** The same on every resend. */
    readonly id: string;
    /** A filter for the whole topic definition, for a broker that must be told what to store. */
    readonly filter: string;
  };
  /** The topic on which a request wants its reply. */
  readonly replyTo?: string;
  /** What a requester wants back with its reply, where the protocol has a place for that. */
  readonly correlation?: Uint8Array;
}

/** One broker message, on its way in. */
export interface ReceivedFrame extends Pick<
  Frame,
  'topic' | 'payload' | 'headers' | 'replyTo' | 'correlation'
> {
  /** It is a stored last value, not a new message. */
  readonly retained: boolean;
  /** The publisher's at-least-once id, else the broker's own, if that is the same on every redelivery. */
  readonly id?: string;
  /** On an at-least-once subscription: the frame is done with. Called in any order, and maybe after a loss. */
  readonly ack?: () => void;
}

/** What a subscription hears. */
export interface SubscribeOptions {
  /** Like a frame's topic, but a level may be `+` (any one) and the last may be `#` (one or more). */
  readonly filter: string;
  /** Subscriptions with the same group and filter share the frames, in any process: each goes to one. */
  readonly group?: string;
  /** Also deliver each matching topic's last value, marked, and never after a newer frame. Never with a group. */
  readonly retained: boolean;
  /** Present when frames must be redelivered until they are acknowledged. */
  readonly atLeastOnce?: {
    /**
     * Letters and digits that name this subscription, the same on each connection: it resumes where it was.
     * Ending it removes it from the broker, but a group's outlives its members and keeps what they miss.
     */
    readonly session: string;
    /** The most frames to deliver unacknowledged. The broker holds the rest. */
    readonly window: number;
    /** How many frames the listener works on at once. A group's member should fetch few more than it can start. */
    readonly concurrency: number;
    /** A filter for the whole topic definition, as publishers give it. */
    readonly filter: string;
  };
}

/** Each feature is `true`, or a sentence that tells the user what to turn on to get it. */
export interface Capabilities {
  /** Frames carry `headers`. */
  readonly headers: true | string;
  /** Frames and subscriptions may have `atLeastOnce`. */
  readonly atLeastOnce: true | string;
  /** Frames may have `retain`. */
  readonly retain: true | string;
  /** Subscriptions may have a `group`. */
  readonly groups: true | string;
  /** Frames carry `replyTo`. */
  readonly requests: true | string;
  /** The broker's limit on one message. `publish` checks it exactly; core keeps batches well under it. */
  readonly maxMessageBytes: number;
}
