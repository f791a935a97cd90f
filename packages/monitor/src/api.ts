// What the server answers and the page reads. Both come in one package, so this is no public format.

/** A value's standing against its limits. */
export type LimitState = 'warning' | 'alarm';

export interface Range {
  readonly min?: number;
  readonly max?: number;
}

export interface Limits {
  readonly warning?: Range;
  readonly alarm?: Range;
}

/** `/api/status` */
export interface StatusAnswer {
  readonly connection: 'connected' | 'reconnecting' | 'closed';
  readonly transport: string;
  readonly reconnects: number;
  readonly pattern: string;
  readonly source?: SourceState;
  readonly topics: number;
  readonly rateHz: number;
  /** Messages on topics past the bound. */
  readonly untracked: number;
  /** Messages that came faster than the monitor took them. */
  readonly dropped: number;
}

/** What feeds the bus, where the monitor's host knows it. */
export interface SourceState {
  /** A short name for the page's header. It must hold no credentials. */
  readonly name: string;
  /** Whether more is to come. */
  readonly state: 'running' | 'ended' | 'failed';
}

/** `/api/topics` is a list of these. */
export interface TopicSummary {
  readonly name: string;
  readonly rateHz: number;
  readonly ageMs: number;
  /** The value is the broker's stored one, so its true age is unknown. */
  readonly retained?: boolean;
  readonly stale?: boolean;
  readonly limit?: LimitState;
  /** Some field has a unit, so the topic is worth a first look. */
  readonly measured?: boolean;
}

/** `/api/topic?name=` */
export interface TopicAnswer extends TopicSummary {
  readonly count: number;
  readonly bytes: number;
  readonly expectedRateHz?: number;
  readonly description?: string;
  readonly format: 'protobuf' | 'json' | 'text' | 'bytes';
  /** Why the payload is not shown in full, or not by its schema. */
  readonly problem?: string;
  readonly fields: readonly FieldRow[];
  /** The payload's start, as text or in hex. */
  readonly payload: string;
  readonly headers: readonly (readonly [string, string])[];
  readonly publishers: readonly string[];
  readonly listeners: readonly string[];
}

/** One line of a value. A line with no `text` heads the deeper ones that follow it. */
export interface FieldRow {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  readonly text?: string;
  readonly kind?: 'number' | 'label' | 'text';
  readonly unit?: string;
  readonly description?: string;
  readonly limits?: Limits;
  readonly violation?: Violation;
}

export interface Violation {
  readonly state: LimitState;
  readonly side: 'low' | 'high' | 'not a number';
}

/** `/api/plots?plot=TOPIC:PATH&endMs=&...&fromMs=&toMs=&width=`. The range counts back from each line's `endMs`. */
export interface PlotsAnswer {
  readonly fromMs: number;
  readonly toMs: number;
  readonly lines: readonly Line[];
  /** Some lines have not yet taken all of their history. */
  readonly behind: boolean;
}

export interface Line {
  readonly id: string;
  /** `message` is a 1553 message's own time. */
  readonly clock: 'arrival' | 'message';
  readonly endMs: number;
  readonly times: readonly number[];
  /** `null` breaks the line. */
  readonly values: readonly (number | null)[];
  readonly unit?: string;
  readonly limits?: Limits;
  readonly labels?: Readonly<Record<string, string>>;
  /** Of the last value in the range. */
  readonly violation?: Violation;
  /** Its topic is stale now. A paused line never is. */
  readonly stale?: boolean;
}

/** `/api/buses` is a list of these. */
export interface BusSummary {
  readonly id: string;
  readonly name: string;
  readonly entries: readonly {
    readonly role: 'publishes' | 'listens' | 'serves' | 'requests';
    readonly pattern: string;
    readonly notes: readonly string[];
  }[];
}

/** `/api/1553?channel=` */
export interface ChannelsAnswer {
  readonly channels: readonly Channel[];
  /** The channel that was asked for, or else the first. */
  readonly shown?: string;
  readonly cells: readonly Cell[];
}

export interface Channel {
  readonly id: string;
  /** Absent until the adapter's first report. */
  readonly health?: Health;
}

export interface Health {
  readonly name?: string;
  readonly ageMs: number;
  readonly stale: boolean;
  readonly count: number;
  readonly rateHz: number;
  readonly busLoadPercent: number;
  readonly errors: Tally;
  readonly gaps: Tally;
  readonly silentTerminals: readonly number[];
  readonly staleMessages: readonly string[];
}

/** The counts that are above zero. */
export type Tally = readonly (readonly [kind: string, count: number])[];

/** The traffic of one terminal, direction and subaddress. */
export interface Cell {
  readonly rt: number;
  readonly direction: 'receive' | 'transmit';
  readonly subaddress: number;
  readonly count: number;
  readonly rateHz: number;
  readonly errors: Tally;
  /** The ICD's messages at this address. */
  readonly messages: readonly { readonly name: string; readonly topic?: string; readonly stale: boolean }[];
}

/** `/api/1553/words?address=CHANNEL/RT/DIRECTION/SUBADDRESS` */
export interface WordsAnswer {
  readonly latest?: Transaction;
  readonly latestFailed?: Transaction;
}

export interface Transaction {
  readonly time: string;
  readonly bus: string;
  readonly kind: string;
  readonly direction: string;
  readonly commands: readonly number[];
  readonly statuses: readonly number[];
  readonly data: readonly number[];
  readonly errors: readonly string[];
}
