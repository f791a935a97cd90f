const INTERVAL_MS = 250;
const CLEAR_LINE = '\r\x1b[K';

/** Keeps a line of progress on standard error, if that is a terminal. Gives the function that takes it away. */
export function showProgress(describe: () => string): () => void {
  const { stderr } = process;
  if (!stderr.isTTY) return () => {};
  // A line that wraps cannot be written over.
  const draw = (): boolean => stderr.write(CLEAR_LINE + describe().slice(0, (stderr.columns || 80) - 1));
  const timer = setInterval(draw, INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    stderr.write(CLEAR_LINE);
  };
}
