import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the Chromium that LONGERON_CHROMIUM names, or else the one on PATH. */
export function launchChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    NAMES.map((name) => join(folder, name)),
  );
  const executablePath = process.env.LONGERON_CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) {
    throw new Error(
      'the browser tests need Chromium: apt-get install chromium, or set LONGERON_CHROMIUM to its path',
    );
  }
  const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
  return chromium.launch({
    executablePath,
    args: ['--no-first-run', ...quiet.map((name) => `--disable-${name}`)],
  });
}
