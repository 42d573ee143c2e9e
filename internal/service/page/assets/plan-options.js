// The options of a plan. internal/service/planning/options.go declares them.

/**
 * @typedef {object} PlanOption
 * @property {string} name The name of the query parameter.
 * @property {boolean} forBench Whether the option shapes the worklist and the plate map, and not the pools.
 * @property {string[]} [choices] The words that the option can be. The first word is the default.
 * @property {string} [label] Set if the page has a field for the option.
 * @property {string} [hint]
 * @property {string} [setting] The name of the cohort's setting that holds the option's default.
 * @property {Record<string, string>} [choiceLabels] The page's words for each of the choices.
 */

/** @type {PlanOption[]} */
const planOptions = [
  // begin plan options: written by go generate ./internal/service/planning
  {"name":"max-pool-size","forBench":false,"label":"Most samples in a pool","setting":"max_pool_size"},
  {"name":"max-pools-per-person","forBench":false,"label":"Most pools for a sample","setting":"max_pools_per_person"},
  {"name":"pools","forBench":false,"label":"Number of pools"},
  {"name":"then","forBench":false,"choices":["retests","follow-up","nothing"],"label":"What can follow","hint":"For those whom the pools leave in doubt.","choiceLabels":{"follow-up":"Follow-up pools","nothing":"Nothing","retests":"Individual retests"}},
  {"name":"follow-up","forBench":false},
  {"name":"invited","forBench":false},
  {"name":"seed","forBench":false},
  {"name":"plate","forBench":true,"choices":["96","384"]},
  {"name":"robot","forBench":true,"choices":["plain","opentrons","echo","tecan"],"label":"Robot","choiceLabels":{"echo":"Echo","opentrons":"Opentrons","plain":"No robot","tecan":"Tecan"}},
  {"name":"volume","forBench":true,"label":"Microlitres of each transfer","hint":"µL a transfer"},
  {"name":"capacity","forBench":true},
  {"name":"part","forBench":true},
  // end plan options
];

/** The options that the form for planning pools asks for, in the form's order. */
export const poolFields = planOptions.filter(option => option.label && !option.forBench);

/**
 * Returns the option with a name. An unknown name is a mistake in the page, and throws.
 * @param {string} name
 * @returns {PlanOption}
 */
export function planOption(name) {
  const found = planOptions.find(option => option.name === name);
  if (!found) throw new Error(`A plan has no option ${name}`);
  return found;
}

/**
 * Returns the limits in a form that the cohort's settings lack, by the name of the setting. An empty
 * field is left out. So is a limit that the lab has set, which only the settings may change.
 * @param {Record<string, unknown>} settings
 * @param {Record<string, string>} form The form's values, by the name of the option.
 * @returns {Record<string, number>}
 */
export function newLimits(settings, form) {
  /** @type {Record<string, number>} */
  const limits = {};
  for (const {name, setting} of poolFields) {
    const value = Number(form[name]);
    if (setting && value && !settings[setting]) limits[setting] = value;
  }
  return limits;
}
