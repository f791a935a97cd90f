import { loadIcd, startAdapter } from '@longeron/adapter-1553';
import { connect } from '@longeron/core';

/** Decoded messages that reach a subscriber each second, from a file through the adapter and the broker. */
export default async function pipeline({ url, path, icd: icdPath, transactions, raw }) {
  const icd = await loadIcd(icdPath);
  const [source, sink] = await Promise.all([connect(url), connect(url)]);
  let count = 0;
  let finish;
  function onValue({ values }) {
    if (typeof values.field12 === 'number' && ++count === transactions) finish();
  }
  await Promise.all(icd.messages.map(({ name }) => sink.listen(icd.topic(name), onValue)));

  const start = performance.now();
  const finished = new Promise((resolve) => (finish = resolve));
  const adapter = await startAdapter(source, { source: path, icd, speed: 'max', batch: true, raw });
  await Promise.all([adapter.done, finished]);
  const seconds = (performance.now() - start) / 1000;
  return { rate: transactions / seconds, peakMiB: process.resourceUsage().maxRSS / 1024 };
}
