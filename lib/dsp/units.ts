import { checkNumber } from '../errors/index.js';
import { checkSampleRate } from './checks.js';

/** Hertz as radians per sample. */
export function hzToRadians(hertz: number, sampleRate: number): number {
  return (2 * Math.PI * checkNumber('hertz', hertz)) / checkSampleRate(sampleRate);
}

/** Radians per sample as hertz. */
export function radiansToHz(radians: number, sampleRate: number): number {
  return (checkNumber('radians', radians) * checkSampleRate(sampleRate)) / (2 * Math.PI);
}

/** Decibels as a factor of amplitude. `-Infinity` gives 0. */
export function dbAmp(db: number): number {
  return db === -Infinity ? 0 : 10 ** (checkNumber('db', db) / 20);
}

/** A factor of amplitude as decibels. 0 gives `-Infinity`. */
export function ampDb(amplitude: number): number {
  return 20 * Math.log10(checkNumber('amplitude', amplitude, 0));
}
