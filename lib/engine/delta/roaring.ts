import { InputError } from '../../errors.js';

const COOKIE_WITHOUT_RUNS = 12_346;
const COOKIE_WITH_RUNS = 12_347;
const FEWEST_BLOCKS_WITH_OFFSETS = 4;
const LONGEST_LIST = 4_096;
const BLOCK = 65_536;

/** Visits the numbers of a 64-bit roaring bitmap in the portable format. Throws if the bytes end early. */
export function forEachInRoaring(bytes: Buffer, visit: (number: number) => void): void {
  let at = 0;
  const next = (length: 1 | 2 | 4): number => bytes.readUIntLE((at += length) - length, length);

  const readBlock = (start: number, count: number, hasRuns: boolean): void => {
    if (hasRuns) {
      for (let runs = next(2); runs > 0; runs--)
        for (let number = next(2), last = number + next(2); number <= last; number++) visit(start + number);
    } else if (count <= LONGEST_LIST) {
      for (let left = count; left > 0; left--) visit(start + next(2));
    } else {
      for (let first = 0; first < BLOCK; first += 8)
        for (let bits = next(1), bit = 0; bits !== 0; bits >>= 1, bit++)
          if (bits & 1) visit(start + first + bit);
    }
  };

  /** A 32-bit bitmap: a header that lists its blocks of 65,536 numbers, and then each block. */
  const readBucket = (start: number): void => {
    const cookie = next(2);
    const highHalf = next(2);
    const mayHaveRuns = cookie === COOKIE_WITH_RUNS;
    if (!mayHaveRuns && cookie !== COOKIE_WITHOUT_RUNS) throw new InputError('it is not a roaring bitmap');
    const length = mayHaveRuns ? highHalf + 1 : Math.min(next(4), BLOCK);
    const runFlags = Array.from({ length: mayHaveRuns ? Math.ceil(length / 8) : 0 }, () => next(1));
    const blocks = Array.from({ length }, () => ({ key: next(2), count: next(2) + 1 }));
    if (!mayHaveRuns || length >= FEWEST_BLOCKS_WITH_OFFSETS) at += 4 * length;
    blocks.forEach(({ key, count }, index) =>
      readBlock(start + key * BLOCK, count, (((runFlags[index >> 3] ?? 0) >> (index & 7)) & 1) === 1),
    );
  };

  for (let buckets = next(4) + next(4) * 2 ** 32; buckets > 0; buckets--) readBucket(next(4) * 2 ** 32);
}
