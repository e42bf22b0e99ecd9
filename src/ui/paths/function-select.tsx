import { useMemo, useState } from 'react';
import type { OutlineRow } from '../../engine/views/outline';

/** A longer list slows every change of value, so it is there only while the box has the focus. */
const MOST_KEPT = 1000;

interface Props {
  label: string;
  /** What no function stands for. */
  none: string;
  functions: OutlineRow[];
  value: string | undefined;
  onChange: (id: string | undefined) => void;
}

export function FunctionSelect({ label, none, functions, value, onChange }: Props) {
  const [hasFocus, setFocus] = useState(false);
  const only = hasFocus || functions.length <= MOST_KEPT ? undefined : (value ?? '');
  const options = useMemo(
    () =>
      functions
        .filter(({ id }) => only === undefined || id === only)
        .map(({ id, address, name }) => (
          <option key={id} value={id}>
            {address} {name}
          </option>
        )),
    [functions, only],
  );
  return (
    <select
      aria-label={label}
      value={value ?? ''}
      onPointerDown={() => setFocus(true)}
      onFocus={() => setFocus(true)}
      onBlur={() => setFocus(false)}
      onChange={({ target }) => onChange(target.value || undefined)}
    >
      <option value="">{none}</option>
      {options}
    </select>
  );
}
