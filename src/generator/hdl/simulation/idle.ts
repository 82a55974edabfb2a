const LIMB = /v\[(\d+)\](=(?!=))?/g;
/** A RAM's words and a wide product's limbs are not named one by one. */
const UNNAMED_LIMBS = /v\[\d+\+|storeLimbs/;

/** Runs `step`, whose source is `body`, only when a limb that it takes from elsewhere has changed. */
export function skippedWhileIdle(step: () => void, body: string, v: Int32Array): () => void {
  if (UNNAMED_LIMBS.test(body)) return step;
  const [read, written] = [new Set<number>(), new Set<number>()];
  for (const [, limb, assigned] of body.matchAll(LIMB)) (assigned ? written : read).add(Number(limb));
  const inputs = Int32Array.from([...read].filter((limb) => !written.has(limb)));
  const seen = new Int32Array(inputs.length);
  let hasRun = false;
  return () => {
    let changes = 0;
    for (let i = 0; i < inputs.length; i++) {
      changes |= seen[i] ^ v[inputs[i]];
      seen[i] = v[inputs[i]];
    }
    if (changes !== 0 || !hasRun) step();
    hasRun = true;
  };
}
