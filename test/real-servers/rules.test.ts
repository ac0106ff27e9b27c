import { describeLives } from '../changes/life-suite.js';
import { describeRules } from '../scoring/rule-suite.js';
import { startRealCloud } from './clients/cloud.js';

const cloud = await startRealCloud();

async function engineOver(lake: string) {
  await cloud.serveLake(lake);
  return cloud.engine();
}

describeRules(engineOver, 12);
describeLives(engineOver, 1);
