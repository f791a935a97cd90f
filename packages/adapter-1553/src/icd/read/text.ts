import { decodeText } from '@longeron/core/internal';
import { refuse, type Mistakes } from '../check/mistakes.js';

/**
 * Text that looks the same must give the same name, and so the same topic. But an accent is one character or two by
 * the system that saved it, and text that is pasted from a document brings no-break spaces.
 */
export function plainText(text: string): string {
  return text.normalize().replace(/[\u00a0\u202f]/g, ' ');
}

/** A file's text. Nothing marks a code page, so the author is told of the guess. */
export function readFileText(bytes: Buffer, file: string, mistakes: Mistakes): string {
  const { text, encoding } = decodeText(bytes);
  if (encoding !== 'windows-1252' || text.includes('\0')) return text;
  const asUtf8 = bytes.toString('utf8');
  const place = { file, line: asUtf8.slice(0, asUtf8.indexOf('\ufffd')).split(/\r\n?|\n/).length };
  if (/[^\p{ASCII}\ufffd]/u.test(asUtf8)) {
    refuse(place, 'this line is not UTF-8, and the file is not Windows-1252 either; save it all as UTF-8');
  }
  mistakes.notice(
    place,
    'this is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong',
  );
  return text;
}
