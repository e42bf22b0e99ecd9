import { useState } from 'react';
import type { AddressMap } from '../../engine/views/address-map';
import { counted } from '../../pci/numbers';
import { FunctionLink } from '../controls/function-link';
import { Icicle } from './icicle';

export const SPACES = { memory: 'Memory', io: 'I/O', bus: 'Buses' };
const MOST_UNASSIGNED = 200;

export function MapSide({
  map,
  columns,
  title,
  marked,
}: {
  map: AddressMap;
  columns: number;
  title: string | undefined;
  marked?: string;
}) {
  const [isListing, setListing] = useState(map.unassigned.length <= 3);
  return (
    <div className="map-side">
      {title && <h2>{title}</h2>}
      <Icicle map={map} columns={columns} label={title ?? 'Address map'} marked={marked} />
      {map.unassigned.length > 0 && (
        <details
          className="unassigned"
          open={isListing}
          onToggle={({ currentTarget }) => setListing(currentTarget.open)}
        >
          <summary>{counted(map.unassigned.length, 'BAR')} unassigned</summary>
          <ul>
            {map.unassigned.slice(0, MOST_UNASSIGNED).map((each) => (
              <li key={each.id + each.title} className="clip">
                <FunctionLink to={each} /> {each.name}{' '}
                <span className="muted">
                  {each.title}, {each.size}
                </span>
              </li>
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}
