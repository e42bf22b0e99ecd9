import type { FieldDifference } from '../../engine/compare/fields';
import { PlaceLink } from '../controls/function-link';
import { useStore } from '../store';
import './compare.css';

export function FieldChanges({ id, fields }: { id: string; fields: FieldDifference[] }) {
  if (fields.length === 0) return null;
  return (
    <table className="field-changes">
      <tbody>
        {fields.map(({ name, before, after, place }, index) => (
          <tr key={index}>
            <th scope="row">
              {place ? (
                <PlaceLink
                  to={{ selection: id, section: place.section }}
                  title={place.name}
                  onFollow={() => useStore.setState({ soughtField: { ...place, text: name }, pane: 'inspector' })}
                >
                  {name}
                </PlaceLink>
              ) : (
                name
              )}
            </th>
            <td className="mono muted">
              <del>{before}</del>
            </td>
            <td className="mono">
              <ins>{after}</ins>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
