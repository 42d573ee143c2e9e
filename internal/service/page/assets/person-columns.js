// The columns of a person's details that are typed on the page.

/** The roles that a list of people can have. */
const roles = ['date', 'person', 'family', 'risk', 'joined', 'left', 'consent', 'name', 'first_name', 'last_name', 'phone'];

/**
 * Returns the values of the option "column" that say what each key of a typed row is. The names of
 * groups make the row look like one of the cohort's own files, to which the kept answers would apply.
 * @param {string[]} keys
 * @param {string} family The key that holds the family, which may be that of a group such as "class".
 * @returns {string[]}
 */
export function personColumns(keys, family) {
  // A group that stands in for the family is left for the daemon to find. Naming it would make it a column of real families.
  const standsIn = family !== 'family' && keys.includes(family);
  return roles.filter(role => role !== 'family' || !standsIn).map(role => `${role}=${keys.includes(role) ? role : 'none'}`);
}
