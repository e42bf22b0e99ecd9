/** An archive cannot be read past this point. What came before it still counts. */
export class Damage extends Error {}
