import { describeRules } from '../scoring/rule-suite.js';
import { startRealCloud } from './clients/cloud.js';

const cloud = await startRealCloud();

describeRules(async (lake) => {
  await cloud.serveLake(lake);
  return cloud.engine();
}, 12);
