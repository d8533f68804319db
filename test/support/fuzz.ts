/** Every fuzz test takes these. A long round: `FUZZ_RUNS=20000 FUZZ_SEED=7 npx vitest run fuzz --testTimeout=0`. */
export function fuzzSettings(numRuns: number) {
  return {
    numRuns: Number(process.env.FUZZ_RUNS ?? numRuns),
    seed: Number(process.env.FUZZ_SEED ?? 1),
    endOnFailure: true,
  };
}
