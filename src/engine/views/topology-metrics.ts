/** Sizes that the layout reserves room by, and that the drawing must keep to. */
export const FONT = { title: 12, detail: 10.5 };
export const PADDING = 7;
export const ICON_ROOM = 18;
export const LINE_HEIGHT = 14;
