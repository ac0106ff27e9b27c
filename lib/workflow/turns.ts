import pLimit from 'p-limit';

/** Enough that the engine has the next query waiting while this process writes a company's files. */
const COMPANIES_AT_ONCE = 4;
/** Likewise, with a pool of queries in place of each. */
const MOST_AT_ONCE = 96;

/** Lets a few companies work at a time. One that calls `makeRoom` is small, and lets another start beside it. */
export function companyTurns(): <T>(work: (makeRoom: () => void) => Promise<T>) => Promise<T> {
  const inTurn = pLimit(COMPANIES_AT_ONCE);
  return (work) =>
    inTurn(async () => {
      let room = 0;
      try {
        return await work(() => {
          if (room > 0 || inTurn.concurrency >= MOST_AT_ONCE) return;
          room = 1;
          inTurn.concurrency++;
        });
      } finally {
        inTurn.concurrency -= room;
      }
    });
}
