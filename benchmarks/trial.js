// The process in which one trial runs. It ends with its parent, and leaves closing connections to the system.
const DEADLINE_MS = 300_000;

process.on('disconnect', () => process.exit());
setTimeout(() => {
  throw new Error('the trial has stalled: a message may be lost');
}, DEADLINE_MS);

const settings = JSON.parse(process.argv[2]);
const { default: trial } = await import(`./trials/${settings.trial}.js`);
const figures = await trial(settings);
if (figures) process.send(figures, () => process.exit());
