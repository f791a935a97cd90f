/** One row of a table, with the line or row number that the user sees. */
export interface Row {
  readonly line: number;
  readonly cells: readonly (string | undefined)[];
}

/** The headings that each column goes by, in lower case and without spaces. Its own name is one too. */
const HEADINGS = {
  message: 'msg messagename msgname',
  rt: 'rtaddress rtaddr rtnumber rtno terminal terminaladdress remoteterminal remoteterminaladdress',
  direction: 'dir tr trbit txrx rxtx transmitreceive',
  subaddress: 'sa subaddr rtsubaddress',
  modeCode: '',
  channels: 'channel channelid channelids channelname',
  rate: 'ratehz hz frequency frequencyhz updaterate messagerate',
  words: 'wordcount wc',
  bitOrder: '',
  when: '',
  rejectWhen: '',
  messageDescription: 'msgdescription',
  field: 'fieldname parameter parametername param signal signalname element elementname mnemonic name',
  word: 'wordno wordnumber wordnum startword firstword dataword wd',
  lastWord: 'endword stopword',
  bit: 'startbit firstbit bitno bitnumber bitposition bitoffset bitrange',
  lastBit: 'endbit stopbit',
  bits: 'width bitwidth length len size bitlength bitcount numbits nbits noofbits numberofbits lengthbits sizebits',
  msb: 'msbbit msbposition',
  lsb: 'lsbbit lsbposition',
  /** Either a weight or a bit number: the values decide. */
  bareLsb: '',
  msbWeight: 'msbvalue msbval',
  type: 'datatype format encoding coding',
  scale: 'scalefactor scaling resolution lsbvalue lsbweight weight factor multiplier',
  offset: 'bias',
  unit: 'units uom engineeringunits engunits',
  description: 'desc fielddescription',
  enum: 'enums enumeration states labels',
  wordOrder: '',
  warningMin: 'warninglow warnmin warnlow',
  warningMax: 'warninghigh warnmax warnhigh',
  alarmMin: 'alarmlow',
  alarmMax: 'alarmhigh',
} as const;

export type Column = keyof typeof HEADINGS;

const BY_HEADING = new Map<string, Column>([
  ...(Object.entries(HEADINGS) as [Column, string][]).flatMap(([column, others]) =>
    [column.toLowerCase(), ...others.split(' ')].filter(Boolean).map((heading) => [heading, column] as const),
  ),
  ['lsb', 'bareLsb'],
]);

/** Remarks in brackets that change nothing about a column. Any other, such as `Rate (ms)`, might. */
const HARMLESS_REMARK = /[([]\s*(hex|dec|decimal|hz|bits|t\/r|tx\/rx|sa|rt)\s*[)\]]/i;

export const MAX_ROWS_ABOVE_HEADER = 100;

export function squeeze(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function columnOf(heading: string): Column | undefined {
  if (heading.length > 100) return undefined;
  return BY_HEADING.get(squeeze(heading)) ?? BY_HEADING.get(squeeze(heading.replace(HARMLESS_REMARK, '')));
}

/** The header is the row near the top that names the most columns, and at least three. */
export function findHeader(rows: readonly Row[]): { index: number; known: number } | undefined {
  let best: { index: number; known: number } | undefined;
  rows.slice(0, MAX_ROWS_ABOVE_HEADER).forEach(({ cells }, index) => {
    const known = new Set(cells.flatMap((cell) => (cell && columnOf(cell)) || [])).size;
    if (known > (best?.known ?? 2)) best = { index, known };
  });
  return best;
}
