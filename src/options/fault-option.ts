import type { Fault } from '../../properties/faults/fault.ts';
import { FAULTS } from '../../properties/faults/index.ts';
import { oneOf, type Schema } from '../json/values.ts';

export const faultOption: Schema<Fault> = oneOf(FAULTS.map(({ name }) => name)).transform(
  (name) => FAULTS.find((fault) => fault.name === name) as Fault,
);
