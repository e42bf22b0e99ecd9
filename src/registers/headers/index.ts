import type { Block } from '../block';
import type { Table } from '../table';
import { commonRegisters } from './common';
import type { expansionRom, subsystemIdsAt } from './shared';
import { endpointHeader } from './type0';
import { bridgeHeader } from './type1';
import { cardbusHeader } from './type2';

export interface HeaderDefinition {
  name: string;
  size: number;
  barCount: number;
  rom?: ReturnType<typeof expansionRom>;
  subsystemIds?: ReturnType<typeof subsystemIdsAt>;
  layout(block: Block): readonly Table[];
}

const HEADERS: readonly HeaderDefinition[] = [endpointHeader, bridgeHeader, cardbusHeader];
const otherHeader: HeaderDefinition = { name: 'Header', size: 0x40, barCount: 0, layout: () => commonRegisters };

export function headerDefinition(headerType: number | undefined): HeaderDefinition {
  return HEADERS[headerType ?? -1] ?? otherHeader;
}
