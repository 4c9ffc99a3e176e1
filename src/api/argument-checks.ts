// JavaScript callers have no compiler, so each argument is checked, and named if it is wrong.
import { AmalgamError, usageError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';

/** Gives the value to use: a copy, so that what the caller changes later has no effect. */
export type Check = (value: unknown, name: string, warn?: (message: string) => void) => unknown;

/** A check for each field of `T`. A new option without one is a type error. */
export type Fields<T> = Record<keyof T, Check>;

function described(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Promise) return 'a promise';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Passes what `fits`. `kind` completes "x must be …". */
export function checkThat(kind: string, fits: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (fits(value)) return value;
    const fault = value === undefined ? 'but it is missing' : `not ${described(value)}`;
    throw usageError(`${name} must be ${kind}, ${fault}`);
  };
}

/** Any string. Most strings become arguments of Git, and take `word`. */
export const text = checkThat('a string', (value) => typeof value === 'string');
const withoutNul = checkThat('free of NUL characters', (value) => !String(value).includes('\0'));
export const word: Check = (value, name) => withoutNul(text(value, name), name);
export const boolean = checkThat('true or false', (value) => typeof value === 'boolean');
export const number = checkThat('a number', Number.isFinite);
const aFunction = checkThat('a function', (value) => typeof value === 'function');
const anArray = checkThat('an array', Array.isArray);
export const anObject = checkThat('an object', isObject);

export function isObject(value: unknown): boolean {
  return (
    typeof value === 'object' && !!value && !Array.isArray(value) && !(value instanceof Promise)
  );
}

export function oneOf(...allowed: string[]): Check {
  const kind = allowed.map((choice) => `"${choice}"`).join(' or ');
  return checkThat(kind, (value) => allowed.includes(value as string));
}

export function withMethods(kind: string, ...methods: string[]): Check {
  return checkThat(kind, (value) =>
    methods.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === 'function'),
  );
}

/** Null counts as left out. */
export function optional(check: Check): Check {
  return (value, ...rest) =>
    value === undefined || value === null ? undefined : check(value, ...rest);
}

export function listOf(check: Check): Check {
  return (value, name) =>
    Array.from(anArray(value, name) as unknown[], (item, i) => check(item, `${name}[${i}]`));
}

/** An object whose fields may be left out, but for those in `required`. Any other gets a warning. */
export function objectOf<T>(fields: Fields<T>, ...required: (keyof T)[]): Check {
  return (value, name, warn) => {
    const given = anObject(value, name) as Record<string, unknown>;
    for (const key of Object.keys(given)) {
      if (Object.hasOwn(fields, key) || given[key] === undefined) continue;
      warn?.(`${name}.${key} is unknown, and is ignored${didYouMean(key, Object.keys(fields))}`);
    }
    const checked = Object.entries(fields as Record<string, Check>).flatMap(([key, check]) => {
      const isRequired = required.includes(key as keyof T);
      return [[key, (isRequired ? check : optional(check))(given[key], `${name}.${key}`)]];
    });
    return { ...given, ...(Object.fromEntries(checked) as object) };
  };
}

/** Wraps a function, so that what it throws is not taken for a fault of the repository. */
export const callback: Check = (value, name) => {
  const call = aFunction(value, name) as (...args: unknown[]) => unknown;
  const fail = (cause: unknown): never => {
    if (cause instanceof AmalgamError) throw cause;
    const why = cause instanceof Error ? cause.message : described(cause);
    throw new AmalgamError('callback-failed', `${name} threw: ${why}`, { cause });
  };
  return (...args: unknown[]) => {
    try {
      const result = call(...args);
      return result instanceof Promise ? result.catch(fail) : result;
    } catch (error) {
      return fail(error);
    }
  };
};
