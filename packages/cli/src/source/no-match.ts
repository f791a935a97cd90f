import { warn } from '../shell/notices.js';

/** For an ICD that matched nothing in a source that had traffic. */
export function warnOfNoMatch(): void {
  warn('no message of the ICD came; compare its addresses and channels with what longeron inspect shows');
}
