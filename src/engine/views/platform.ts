import type { OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';

export function platformViewOf(open: OpenMachine) {
  return { title: platformOf(open).title };
}
