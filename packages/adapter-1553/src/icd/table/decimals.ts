import { quote } from '../check/mistakes.js';

/** `1,234` and `1.234` are each a thousand and more in one country, and one and a bit in another. */
const GROUPED = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** The numbers in a cell, which may be a ratio such as `1/32,768`. */
const NUMERAL = /[\d.,]+(e[+-]?\d+)?/gi;
/** What a spreadsheet makes of `1/2`. It would pass for a ratio. */
const DATE = /^\d{1,4}\/\d{1,2}\/\d{1,4}$/;

/** What the file itself says of its decimal mark: a workbook's numbers have points, and semicolons hint at commas. */
export type DecimalHint = 'point' | 'likely-point' | 'none';

/**
 * Looks at all of a table's numbers to learn its decimal mark. The function that it gives rewrites a number with a
 * point, or calls `ambiguous` where the table does not show what was meant.
 */
export function decimalReader(
  numbers: readonly string[],
  hint: DecimalHint,
): (text: string, ambiguous: (why: string) => void) => string {
  const telling = numbers.flatMap((text) => text.match(NUMERAL) ?? []).filter((text) => !GROUPED.test(text));
  const commas = telling.some((text) => /\d,\d/.test(text));
  const points = telling.some((text) => /\.\d/.test(text));
  const pointIsDecimal = hint === 'point' || (!commas && (points || hint === 'likely-point'));
  const commaIsDecimal = commas && !points;
  return (text, ambiguous) => {
    if (DATE.test(text))
      ambiguous(`${quote(text)} looks like a date; format the cell as text, and type it again`);
    for (const numeral of text.match(NUMERAL) ?? []) {
      if (!GROUPED.test(numeral) || (numeral.includes(',') ? commaIsDecimal : pointIsDecimal)) continue;
      const [whole, fraction] = [numeral.replace(/[.,]/, ''), `${numeral}0`];
      ambiguous(
        `${quote(text)} may have a decimal mark or a thousands separator; write ${fraction} or ${whole}`,
      );
    }
    return text.replace(/(?<=\d),(?=\d)/g, '.');
  };
}
