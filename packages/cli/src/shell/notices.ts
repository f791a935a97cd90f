// Control characters but for tab and newline, and the marks that reorder text.
const UNSAFE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;
// Up to the last @, because people leave / and @ in a password unescaped. A file's URL and a usage hint stay whole.
const USER_INFO = /(?<=:\/\/)(?!\/|user:password@host)\S{0,4096}@/g;
const SECRET_PARAMETER = /(?<=[?&][\w-]{0,20}(?:token|pass|password|passphrase|secret|seed)=)[^\s&'"]+/gi;

/** Text that cannot steer a terminal. The escapes are JSON's, so a line of JSON keeps its meaning. */
export function harmless(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** `harmless`, and on one line: for a name or a value in a table. */
export function harmlessCell(text: string): string {
  return harmless(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

/** Hides the credentials of any URL in the text. */
export function withoutCredentials(text: string): string {
  return text.replace(USER_INFO, '***@').replace(SECRET_PARAMETER, '***');
}

/** Text that is fit for standard error. */
export function printable(text: string): string {
  return harmless(withoutCredentials(text));
}

/** Writes a line to standard error. */
export function notice(message: string): void {
  // On a terminal, a progress line may be in the way.
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(message)}\n`);
}

/** Reports something amiss that leaves the exit status 0. */
export function warn(message: string): void {
  notice(`warning: ${message}`);
}

/** The line that scripts wait for, such as `listening on udp://127.0.0.1:4400`. */
export function listening(where: string): void {
  notice(`listening ${where}`);
}

/** `1 message`, `2 messages`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
