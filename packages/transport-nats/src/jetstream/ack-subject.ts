/** Hands a message back, for delivery at once. */
export const NAK = Buffer.from('-NAK');
/** Restarts a message's time for acknowledgement. */
export const IN_PROGRESS = Buffer.from('+WPI');

/** What the subject on which a message is acknowledged says about it. A redelivery has the same sequence and time. */
export interface Place {
  readonly sequence: number;
  /** When the stream stored it, in nanoseconds. */
  readonly time: string;
  readonly ackSubject: string;
}

/** Such a subject ends `<stream sequence>.<consumer sequence>.<time>.<pending>`; a longer form has two more tokens first. */
export function placeOf(ackSubject: string): Place {
  const tokens = ackSubject.split('.');
  const at = tokens.length === 9 ? 5 : 7;
  return { sequence: Number(tokens[at]), time: tokens[at + 2]!, ackSubject };
}
