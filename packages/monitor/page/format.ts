const grouped = new Intl.NumberFormat('en-US');

export function formatCount(count: number): string {
  return grouped.format(count);
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Three digits at most, for a rate with no unit beside it. */
export function formatShort(value: number): string {
  if (value >= 999_500) return `${Number((value / 1e6).toPrecision(3))}M`;
  if (value >= 999.5) return `${Number((value / 1000).toPrecision(3))}k`;
  return String(Number(value.toPrecision(value < 100 ? 2 : 3)));
}

export function formatRate(rateHz: number): string {
  return formatShort(rateHz).replace(/[kM]?$/, (prefix) => ` ${prefix}Hz`);
}

export function formatAge(ageMs: number): string {
  const seconds = ageMs / 1000;
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} d`;
}

/** Drops the noise of a long fraction, but leaves enough to place a latitude to a metre. */
export function formatNumber(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  // A plot rounds a 64-bit integer, which must not pass for exact.
  if (size > Number.MAX_SAFE_INTEGER) return value.toExponential(9);
  if (size < 0.001) return Number(value.toPrecision(4)).toExponential();
  return String(Number(value.toFixed(size < 1000 ? 6 : 3)));
}

/** The time of day in UTC. */
export function formatTime(timeMs: number, decimals: number): string {
  const scale = 10 ** decimals;
  const secondMs = Math.floor(timeMs / 1000) * 1000;
  const ticks = Math.round(((timeMs - secondMs) / 1000) * scale);
  const whole = new Date(secondMs + (ticks === scale ? 1000 : 0)).toISOString().slice(11, 19);
  return decimals === 0 ? whole : `${whole}.${String(ticks % scale).padStart(decimals, '0')}`;
}

export function hexWord(word: number): string {
  return word.toString(16).toUpperCase().padStart(4, '0');
}
