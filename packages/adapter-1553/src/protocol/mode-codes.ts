/** The mode codes that MIL-STD-1553B defines. Those from 16 up carry one data word. */
export const MODE_CODES = {
  'dynamic-bus-control': 0,
  synchronize: 1,
  'transmit-status': 2,
  'self-test': 3,
  'transmitter-shutdown': 4,
  'override-transmitter-shutdown': 5,
  'inhibit-terminal-flag': 6,
  'override-inhibit-terminal-flag': 7,
  reset: 8,
  'transmit-vector-word': 16,
  'synchronize-with-data': 17,
  'transmit-last-command': 18,
  'transmit-built-in-test-word': 19,
  'selected-transmitter-shutdown': 20,
  'override-selected-transmitter-shutdown': 21,
} as const;

/** The name of a mode code, unless it is a reserved one. */
export function modeCodeName(code: number): string | undefined {
  return Object.entries(MODE_CODES).find(([, defined]) => defined === code)?.[0];
}
