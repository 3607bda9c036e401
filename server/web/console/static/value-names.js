// Looks up what an enumerated value means, in the table that the topic "values" brings.

let names = null;

export function learnValueNames(table) {
  names = table;
}

/** Returns a name such as "Trade", or null. A binary message's field has no tag. */
export function valueName({ tag, name, value }, session) {
  if (!names) return null;
  const fixTables = names.pillar_sessions.includes(session) ? [names.pillar[tag], names.fix[tag]] : [names.fix[tag]];
  const tables = tag ? fixTables : [names.binary[name]];
  const find = (each) => tables.find((table) => table && Object.hasOwn(table, each))?.[each];
  const found = (names.list_tags.includes(tag) ? value.split(" ", 20) : [value]).map(find);
  return found.some(Boolean) ? found.map((each) => each ?? "?").join("; ") : null;
}
