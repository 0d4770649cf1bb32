import { checkNumber } from '../../errors/index.js';

/** A number that silences the event it is in. Arithmetic on a rest gives a rest. */
export interface Rest {
  readonly isRest: true;
  readonly value: number;
}

class RestValue implements Rest {
  readonly isRest = true;
  constructor(readonly value: number) {}
}

/** A rest, under any key of an event. As a `dur`, it lasts `value` beats. */
export function Rest(value = 1): Rest {
  return new RestValue(checkNumber('the value of Rest', value));
}

export function isRestValue(value: unknown): value is Rest {
  return value instanceof RestValue;
}
