/*M!999999\- enable the sandbox mode */ 
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `account_compliance_summary` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `account_id` varchar(64) NOT NULL COMMENT 'AWSアカウントID / AWS account id',
  `score` decimal(10,7) DEFAULT NULL COMMENT '合格率 (%) / Controls passed, in per cent',
  `total_rules` int(10) unsigned NOT NULL COMMENT '対象コントロール数 / Controls counted',
  `total_passed` int(10) unsigned NOT NULL COMMENT '合格コントロール数 / Controls passed',
  PRIMARY KEY (`company_id`,`cf_processed_time`,`account_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `account_compliance_summary` VALUES
('newcomer0001','2026-01-04 00:00:00','222222222222',0.0000000,2,0),
('newcomer0001','2026-01-05 00:00:00','222222222222',0.0000000,2,0),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111',37.5000000,8,3),
('xs22xw4aw73q','2026-01-04 00:00:00','000000000042',0.0000000,1,0),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111',37.5000000,8,3),
('xs22xw4aw73q','2026-01-05 00:00:00','000000000042',0.0000000,1,0),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111',50.0000000,6,3);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `company_summary` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `standard_id` varchar(255) NOT NULL COMMENT 'セキュリティ基準、全体は ALL / Standard, or ALL',
  `score` decimal(5,2) DEFAULT NULL COMMENT '合格率 (%) / Controls passed, in per cent',
  `total_rules` int(10) unsigned NOT NULL COMMENT '対象コントロール数 / Controls counted',
  `total_passed` int(10) unsigned NOT NULL COMMENT '合格コントロール数 / Controls passed',
  PRIMARY KEY (`company_id`,`cf_processed_time`,`standard_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `company_summary` VALUES
('newcomer0001','2026-01-04 00:00:00','ALL',0.00,2,0),
('newcomer0001','2026-01-04 00:00:00','standards/aws-foundational-security-best-practices/v/1.0.0',0.00,2,0),
('newcomer0001','2026-01-05 00:00:00','ALL',0.00,2,0),
('newcomer0001','2026-01-05 00:00:00','standards/aws-foundational-security-best-practices/v/1.0.0',0.00,2,0),
('xs22xw4aw73q','2026-01-03 00:00:00','ALL',37.50,8,3),
('xs22xw4aw73q','2026-01-03 00:00:00','standards/aws-foundational-security-best-practices/v/1.0.0',37.50,8,3),
('xs22xw4aw73q','2026-01-04 00:00:00','ALL',33.33,9,3),
('xs22xw4aw73q','2026-01-04 00:00:00','standards/aws-foundational-security-best-practices/v/1.0.0',33.33,9,3),
('xs22xw4aw73q','2026-01-05 00:00:00','ALL',42.86,7,3),
('xs22xw4aw73q','2026-01-05 00:00:00','standards/aws-foundational-security-best-practices/v/1.0.0',42.86,7,3);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `control_status` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `account_id` varchar(64) NOT NULL COMMENT 'AWSアカウントID / AWS account id',
  `region_id` varchar(64) NOT NULL COMMENT 'AWSリージョン / AWS region',
  `standard_id` varchar(255) NOT NULL COMMENT 'セキュリティ基準 / Standard, empty if none',
  `control_id` varchar(128) NOT NULL COMMENT 'コントロールID / Control id',
  `severity` varchar(16) NOT NULL COMMENT '重要度 / Severity',
  `control_status` varchar(16) NOT NULL COMMENT 'コントロールの状態 / Control status',
  `active_cnt` int(10) unsigned NOT NULL COMMENT '抑制されていない検出結果数 / Findings not suppressed',
  `failed_cnt` int(10) unsigned NOT NULL COMMENT 'うち不合格 / Of those, failed',
  `passed_cnt` int(10) unsigned NOT NULL COMMENT 'うち合格 / Of those, passed',
  `unknown_cnt` int(10) unsigned NOT NULL COMMENT 'うち警告・判定不能 / Of those, warning or not available',
  `total_cnt` int(10) unsigned NOT NULL COMMENT '抑制済みを含む検出結果数 / Findings, suppressed ones too',
  PRIMARY KEY (`company_id`,`cf_processed_time`,`account_id`,`region_id`,`standard_id`,`control_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `control_status` VALUES
('newcomer0001','2026-01-04 00:00:00','222222222222','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','NEW.1','high','FAILED',1,1,0,0,1),
('newcomer0001','2026-01-04 00:00:00','222222222222','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',1,1,0,0,1),
('newcomer0001','2026-01-05 00:00:00','222222222222','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','NEW.1','high','FAILED',1,1,0,0,1),
('newcomer0001','2026-01-05 00:00:00','222222222222','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','EC2.2','medium','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.2','low','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','EC2.2','medium','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.2','low','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','KMS.4','low','NO_DATA',0,0,0,0,1),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',2,1,1,0,2),
('xs22xw4aw73q','2026-01-04 00:00:00','000000000042','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','EC2.2','medium','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.2','low','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','EC2.2','medium','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.2','low','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','KMS.4','low','NO_DATA',0,0,0,0,1),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',2,1,1,0,2),
('xs22xw4aw73q','2026-01-05 00:00:00','000000000042','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','eu-west-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','EC2.2','medium','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.1','high','FAILED',1,1,0,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','IAM.2','low','PASSED',1,0,1,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','KMS.4','low','NO_DATA',0,0,0,0,1),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','standards/aws-foundational-security-best-practices/v/1.0.0','S3.1','critical','FAILED',2,2,0,0,2);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `failing_resources` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `account_id` varchar(64) NOT NULL COMMENT 'AWSアカウントID / AWS account id',
  `region_id` varchar(64) NOT NULL COMMENT 'AWSリージョン / AWS region',
  `control_id` varchar(128) NOT NULL COMMENT 'コントロールID / Control id',
  `resource_id` mediumtext NOT NULL COMMENT 'リソースID、なければ検出結果ID / Resource id, or else the finding id',
  `resource_type` varchar(1001) NOT NULL COMMENT 'リソースの種類 / Resource type',
  `severity` varchar(16) NOT NULL COMMENT '重要度 / Severity',
  `suppressed` tinyint(1) NOT NULL COMMENT 'すべて抑制済みか / Whether all its findings are suppressed',
  `failing_since` date NOT NULL COMMENT '不合格が始まった集計日 / The job date since which it has failed',
  `account_name` varchar(1001) NOT NULL COMMENT 'アカウント名 / Account name',
  `control_title` varchar(1001) NOT NULL COMMENT 'コントロール名 / Control title',
  `row_id` bigint(20) unsigned NOT NULL INVISIBLE AUTO_INCREMENT,
  PRIMARY KEY (`company_id`,`cf_processed_time`,`account_id`,`region_id`,`control_id`,`row_id`),
  KEY `row_id` (`row_id`)
) ENGINE=InnoDB AUTO_INCREMENT=23 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `failing_resources` (`company_id`, `cf_processed_time`, `account_id`, `region_id`, `control_id`, `resource_id`, `resource_type`, `severity`, `suppressed`, `failing_since`, `account_name`, `control_title`, `row_id`) VALUES ('newcomer0001','2026-01-04 00:00:00','222222222222','us-east-1','NEW.1','arn:aws:s3:::new','','high',0,'2026-01-04','','',19),
('newcomer0001','2026-01-04 00:00:00','222222222222','us-east-1','S3.1','arn:aws:s3:::new','','critical',0,'2026-01-04','','',20),
('newcomer0001','2026-01-05 00:00:00','222222222222','us-east-1','NEW.1','arn:aws:s3:::new','','high',0,'2026-01-04','','',21),
('newcomer0001','2026-01-05 00:00:00','222222222222','us-east-1','S3.1','arn:aws:s3:::new','','critical',0,'2026-01-04','','',22),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','eu-west-1','EC2.2','sg-0fedcba9876543210','','medium',0,'2026-01-03','本番','',3),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','EC2.2','sg-0123456789abcdef0','','medium',0,'2026-01-03','本番','\'Default\' groups are closed',4),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','IAM.1','arn:aws:iam::111111111111:policy/管理','','high',0,'2026-01-03','本番','No \"*\" policies',5),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','KMS.4','key/1','','low',1,'2026-01-03','本番','',6),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1','S3.1','arn:aws:s3:::logs','AwsS3Bucket','critical',0,'2026-01-03','本番','\'=1+1, \"公開\" 😀',7),
('xs22xw4aw73q','2026-01-04 00:00:00','000000000042','us-east-1','S3.1','dev','','critical',0,'2026-01-04','\'+開発','',8),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','eu-west-1','EC2.2','sg-0fedcba9876543210','','medium',0,'2026-01-03','本番','',9),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','EC2.2','sg-0123456789abcdef0','','medium',0,'2026-01-03','本番','\'Default\' groups are closed',10),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','IAM.1','arn:aws:iam::111111111111:policy/管理','','high',0,'2026-01-03','本番','No \"*\" policies',11),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','KMS.4','key/1','','low',1,'2026-01-03','本番','',12),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1','S3.1','arn:aws:s3:::logs','AwsS3Bucket','critical',0,'2026-01-03','本番','\'=1+1, \"公開\" 😀',13),
('xs22xw4aw73q','2026-01-05 00:00:00','000000000042','us-east-1','S3.1','dev','','critical',0,'2026-01-04','\'+開発','',14),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','IAM.1','arn:aws:iam::111111111111:policy/管理','','high',0,'2026-01-03','本番','No \"*\" policies',15),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','KMS.4','key/1','','low',1,'2026-01-03','本番','',16),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','S3.1','\'@バケット','AwsS3Bucket','critical',0,'2026-01-05','本番','\'=1+1, \"公開\" 😀',17),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1','S3.1','arn:aws:s3:::logs','AwsS3Bucket','critical',0,'2026-01-03','本番','\'=1+1, \"公開\" 😀',18);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `score_gaps` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `account_id` varchar(64) NOT NULL COMMENT 'AWSアカウントID / AWS account id',
  `region_id` varchar(64) NOT NULL COMMENT 'AWSリージョン / AWS region',
  `controls` int(10) unsigned NOT NULL COMMENT 'その日のコントロール数 / Distinct controls on that day',
  `usual_controls` int(10) unsigned NOT NULL COMMENT '直前7日間の最大数 / The most in the 7 days before',
  PRIMARY KEY (`company_id`,`cf_processed_time`,`account_id`,`region_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `score_gaps` VALUES
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','eu-west-1',1,3);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `score_rules` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `rules` varchar(16) NOT NULL COMMENT '採点ルール / The rule set of that day',
  PRIMARY KEY (`company_id`,`cf_processed_time`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `score_rules` VALUES
('newcomer0001','2026-01-04 00:00:00','classic'),
('newcomer0001','2026-01-05 00:00:00','classic'),
('xs22xw4aw73q','2026-01-03 00:00:00','classic'),
('xs22xw4aw73q','2026-01-04 00:00:00','classic'),
('xs22xw4aw73q','2026-01-05 00:00:00','classic');
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `score_windows` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `window_days` int(10) unsigned NOT NULL COMMENT '対象期間の日数、なしは 0 / The window in days, or 0 for none',
  PRIMARY KEY (`company_id`,`cf_processed_time`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `score_windows` VALUES
('newcomer0001','2026-01-04 00:00:00',0),
('newcomer0001','2026-01-05 00:00:00',0),
('xs22xw4aw73q','2026-01-03 00:00:00',1),
('xs22xw4aw73q','2026-01-04 00:00:00',1),
('xs22xw4aw73q','2026-01-05 00:00:00',1);
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `standards_summary` (
  `company_id` varchar(12) NOT NULL COMMENT '企業ID / Company id',
  `cf_processed_time` datetime NOT NULL COMMENT '集計日 (UTC 0時) / Job date, at 00:00 UTC',
  `account_id` varchar(64) NOT NULL COMMENT 'AWSアカウントID / AWS account id',
  `region_id` varchar(64) NOT NULL COMMENT 'AWSリージョン / AWS region',
  `control_pass_score` decimal(5,2) DEFAULT NULL COMMENT '合格率 (%) / Controls passed, in per cent',
  `total_rules` int(10) unsigned NOT NULL COMMENT '対象コントロール数 / Controls counted',
  `total_passed` int(10) unsigned NOT NULL COMMENT '合格コントロール数 / Controls passed',
  `standards_summary` longtext NOT NULL COMMENT '基準別・重要度別の内訳 (JSON) / Breakdown by standard and severity, as JSON' CHECK (json_valid(`standards_summary`)),
  PRIMARY KEY (`company_id`,`cf_processed_time`,`account_id`,`region_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `standards_summary` VALUES
('newcomer0001','2026-01-04 00:00:00','222222222222','us-east-1',0.00,2,0,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":0.0,\"controls\":{\"total\":2,\"passed\":0},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"high\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}}]}]'),
('newcomer0001','2026-01-05 00:00:00','222222222222','us-east-1',0.00,2,0,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":0.0,\"controls\":{\"total\":2,\"passed\":0},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"high\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}}]}]'),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','eu-west-1',66.67,3,2,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":66.67,\"controls\":{\"total\":3,\"passed\":2},\"controls_by_severity\":[{\"level\":\"high\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}},{\"level\":\"medium\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"low\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}}]}]'),
('xs22xw4aw73q','2026-01-03 00:00:00','111111111111','us-east-1',20.00,5,1,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":20.0,\"controls\":{\"total\":5,\"passed\":1},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"high\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"medium\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"low\",\"score\":50.0,\"controls\":{\"total\":2,\"passed\":1}}]}]'),
('xs22xw4aw73q','2026-01-04 00:00:00','000000000042','us-east-1',0.00,1,0,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}}]}]'),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','eu-west-1',66.67,3,2,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":66.67,\"controls\":{\"total\":3,\"passed\":2},\"controls_by_severity\":[{\"level\":\"high\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}},{\"level\":\"medium\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"low\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}}]}]'),
('xs22xw4aw73q','2026-01-04 00:00:00','111111111111','us-east-1',20.00,5,1,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":20.0,\"controls\":{\"total\":5,\"passed\":1},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"high\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"medium\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"low\",\"score\":50.0,\"controls\":{\"total\":2,\"passed\":1}}]}]'),
('xs22xw4aw73q','2026-01-05 00:00:00','000000000042','us-east-1',0.00,1,0,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}}]}]'),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','eu-west-1',100.00,1,1,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1},\"controls_by_severity\":[{\"level\":\"high\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}}]}]'),
('xs22xw4aw73q','2026-01-05 00:00:00','111111111111','us-east-1',40.00,5,2,'[{\"std\":\"standards/aws-foundational-security-best-practices/v/1.0.0\",\"score\":40.0,\"controls\":{\"total\":5,\"passed\":2},\"controls_by_severity\":[{\"level\":\"critical\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"high\",\"score\":0.0,\"controls\":{\"total\":1,\"passed\":0}},{\"level\":\"medium\",\"score\":100.0,\"controls\":{\"total\":1,\"passed\":1}},{\"level\":\"low\",\"score\":50.0,\"controls\":{\"total\":2,\"passed\":1}}]}]');
