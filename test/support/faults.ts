import type { ObjectStore } from '../../lib/storage/object-store.js';

export interface Fault {
  /** Counts from 1. */
  call: number;
  when: 'before' | 'after';
}

/** A store whose one chosen call fails, either without or after taking effect. `calls` counts them all. */
export function faultyStore(store: ObjectStore, fault?: Fault) {
  const state = { calls: 0 };
  const failure = () => new Error('Injected fault');
  const wrap =
    <Args extends unknown[], Result>(call: (...args: Args) => Promise<Result>) =>
    async (...args: Args) => {
      const isChosen = ++state.calls === fault?.call;
      if (isChosen && fault.when === 'before') throw failure();
      const result = await call(...args);
      if (isChosen) throw failure();
      return result;
    };
  const faulty: ObjectStore = {
    isLocal: store.isLocal,
    url: (key) => store.url(key),
    list: wrap(store.list.bind(store)),
    folders: wrap(store.folders.bind(store)),
    stat: wrap(store.stat.bind(store)),
    write: wrap(store.write.bind(store)),
    async prepare(key, body) {
      const prepared = await store.prepare(key, body);
      await wrap(async () => undefined)().catch(
        async (error) => (await prepared.discard(), Promise.reject(error)),
      );
      return { commit: wrap(prepared.commit), discard: prepared.discard };
    },
    remove: wrap(store.remove.bind(store)),
    async *read(key, options) {
      const isChosen = ++state.calls === fault?.call;
      if (isChosen && fault.when === 'before') throw failure();
      yield* store.read(key, options);
      if (isChosen) throw failure();
    },
  };
  return { store: faulty, state };
}

export function everyFault(calls: number): Fault[] {
  return Array.from({ length: calls }, (_, index) =>
    (['before', 'after'] as const).map((when) => ({ call: index + 1, when })),
  ).flat();
}
