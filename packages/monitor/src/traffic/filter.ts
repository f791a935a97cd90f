/** Whether a filter with `+` and `#` covers a concrete topic. */
export function filterMatches(filter: string, topic: string): boolean {
  const wanted = filter.split('/');
  const levels = topic.split('/');
  const fits = wanted.at(-1) === '#' ? levels.length >= wanted.length : levels.length === wanted.length;
  return fits && wanted.every((level, index) => level === '+' || level === '#' || level === levels[index]);
}
