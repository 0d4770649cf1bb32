/** Boot options for each way of computing a block. `splitting` makes the threads share however little work there is. */
export const THREAD_MODES = {
  'one thread': { threads: 1 },
  'two threads': { threads: 2, splitting: 1 },
  'four threads': { threads: 4, splitting: 1 },
  'shuffled order': { threads: 3, splitting: 2 },
};
