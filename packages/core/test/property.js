import fc from 'fast-check';

const settings = { seed: 1553, numRuns: Number(process.env.LONGERON_FUZZ_RUNS ?? 300) };

/** Asserts a property: some arbitraries, then the check of one case. */
export function forAll(...args) {
  const check = args.pop();
  fc.assert(
    fc.property(...args, (...values) => void check(...values)),
    settings,
  );
}
