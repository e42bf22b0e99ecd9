import { Trash2 } from 'lucide-react';
import type { DescribedPlatform } from '../../engine/platforms/describe';
import { AddForm, type Blank } from './add-form';
import { Choice, LineButton, TextField } from './fields';

const TYPES: [string, string][] = [
  ['mem', 'Memory'],
  ['pref', 'Prefetchable'],
  ['io', 'I/O'],
];

interface Props {
  /** "aperture". */
  what: string;
  command: string;
  rows: (DescribedPlatform['ram'][number] & { type?: string; remark?: string })[];
  hasTypes?: boolean;
  isTranslated?: boolean;
}

export function RangeTable({ what, command, rows, hasTypes, isTranslated }: Props) {
  const baseTitle = isTranslated ? 'Bus address' : 'Address';
  const blanks: (Blank | false | undefined)[] = [
    hasTypes && { label: 'Type', options: TYPES },
    { label: baseTitle, example: '0x800000000' },
    { label: 'Size', example: '16 GiB' },
    isTranslated && { label: 'CPU address', example: 'the same', isOptional: true },
  ];
  return (
    <>
      {rows.length > 0 && (
        <div className="platform-scroll">
          <table className="platform-table platform-ranges">
            <thead>
              <tr>
                {hasTypes && <th>Type</th>}
                <th>{baseTitle}</th>
                <th>Size</th>
                {isTranslated && <th>CPU address</th>}
                <td />
                <td />
              </tr>
            </thead>
            <tbody>
              {rows.map((row, index) => {
                const [name, edit] = [`${what} ${index}`, `${command} ${index}`];
                return (
                  <tr key={index}>
                    {row.type && (
                      <td>
                        <Choice
                          label={`Type of ${name}`}
                          value={row.type}
                          options={TYPES}
                          lineFor={(type) => `${edit} type ${type}`}
                        />
                      </td>
                    )}
                    <td>
                      <TextField label={`${baseTitle} of ${name}`} value={row.base} command={`${edit} base`} />
                    </td>
                    <td>
                      <TextField label={`Size of ${name}`} value={row.size} command={`${edit} size`} />
                    </td>
                    {row.cpu && (
                      <td>
                        <TextField label={`CPU address of ${name}`} value={row.cpu} command={`${edit} cpu`} />
                      </td>
                    )}
                    <td className="muted platform-remark">
                      {[row.size !== row.roughSize && row.roughSize, row.remark].filter(Boolean).join(', ')}
                    </td>
                    <td>
                      <LineButton line={`${edit} remove`} label={`Remove ${name}`}>
                        <Trash2 size={14} />
                      </LineButton>
                    </td>
                  </tr>
                );
              })}
            </tbody>
          </table>
        </div>
      )}
      <AddForm what={what} command={`${command} add`} blanks={blanks.filter((blank) => !!blank)} />
    </>
  );
}
