BEGIN TRANSACTION;
CREATE TABLE accounts (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	active BOOLEAN NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_accounts PRIMARY KEY (id), 
	CONSTRAINT ck_accounts_role CHECK (role IN ('viewer', 'technician', 'scientist')), 
	CONSTRAINT uq_accounts_name UNIQUE (name)
);
CREATE TABLE credentials (
	id INTEGER NOT NULL, 
	account_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	label TEXT NOT NULL, 
	secret_hash TEXT NOT NULL, 
	expires_at TEXT, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_credentials PRIMARY KEY (id), 
	CONSTRAINT fk_credentials_account_id FOREIGN KEY(account_id) REFERENCES accounts (id), 
	CONSTRAINT uq_credentials_secret_hash UNIQUE (secret_hash)
);
CREATE TABLE cultures (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	treatment TEXT NOT NULL, 
	status TEXT NOT NULL, 
	replicate INTEGER NOT NULL, 
	day_offset INTEGER NOT NULL, 
	withheld BOOLEAN NOT NULL, 
	ring TEXT, 
	until_day INTEGER, 
	CONSTRAINT pk_cultures PRIMARY KEY (id), 
	CONSTRAINT ck_cultures_status CHECK (status IN ('active', 'lost', 'contaminated', 'ended')), 
	CONSTRAINT fk_cultures_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_cultures_experiment_id_name UNIQUE (experiment_id, name)
);
INSERT INTO "cultures" VALUES(1,1,'1','small','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(2,1,'2','big','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(3,2,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(4,3,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(5,4,'1','control','active',1,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(6,4,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(7,4,'3','control','active',3,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(8,4,'4','control','active',4,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(9,5,'1','control','active',1,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(10,5,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(11,5,'3','control','active',3,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(12,5,'4','control','active',4,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(13,6,'1','control','lost',1,0,0,'1',28);
INSERT INTO "cultures" VALUES(14,6,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(15,6,'3','control','active',3,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(16,6,'4','control','active',4,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(17,7,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(18,8,'1','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(19,8,'2','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(20,9,'1','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(21,9,'2','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(22,10,'1','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(23,10,'2','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(24,11,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(25,12,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(26,13,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(27,14,'1','control','active',1,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(28,14,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(29,14,'3','control','active',3,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(30,15,'1','a[31mRED]0;title','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(31,16,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(32,17,'1','mu_a 0.5/c_pa 0.05','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(33,18,'1','mu_a 0.5','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(34,19,'1','control','active',1,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(35,19,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(36,19,'3','control','lost',3,0,0,'1',14);
INSERT INTO "cultures" VALUES(37,19,'4','control','active',4,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(38,20,'1','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(39,20,'2','control','active',1,0,0,NULL,NULL);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	experiment_id INTEGER, 
	date DATE NOT NULL, 
	kind TEXT NOT NULL, 
	note TEXT NOT NULL, 
	value DOUBLE, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id), 
	CONSTRAINT fk_events_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
CREATE TABLE experiments (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	start DATE, 
	seed BIGINT NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	closed BOOLEAN NOT NULL, 
	edition TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_experiments PRIMARY KEY (id), 
	CONSTRAINT uq_experiments_name UNIQUE (name)
);
INSERT INTO "experiments" VALUES(1,'case-01','2026-12-22',1,0,0,'c34706a391a1fa24','tom','2026-12-22T11:39:38.929968+00:00');
INSERT INTO "experiments" VALUES(2,'case-02','2026-12-22',1,0,0,'eb3feaf931ab5d6b','tom','2026-12-22T11:39:44.529346+00:00');
INSERT INTO "experiments" VALUES(3,'case-03','2026-12-22',1,0,0,'de9f2d52c1846147','tom','2026-12-22T11:39:51.161490+00:00');
INSERT INTO "experiments" VALUES(4,'case-04','2026-12-22',1,0,0,'6462b8fea19dbf52','tom','2026-12-22T11:39:58.918276+00:00');
INSERT INTO "experiments" VALUES(5,'case-05','2026-12-22',1,0,0,'77b8c6b14d5d496f','tom','2026-12-22T11:40:12.120788+00:00');
INSERT INTO "experiments" VALUES(6,'case-06','2026-12-22',1,0,0,'62c355e664d6e823','tom','2026-12-22T11:40:23.711064+00:00');
INSERT INTO "experiments" VALUES(7,'case-07','2026-12-22',1,0,0,'cff692ed2d2f0901','tom','2026-12-22T11:40:29.608615+00:00');
INSERT INTO "experiments" VALUES(8,'case-08','2026-12-22',1,0,0,'67355b73ce9c9f61','tom','2026-12-22T11:40:33.853581+00:00');
INSERT INTO "experiments" VALUES(9,'case-09','2026-12-22',1,0,0,'a80fa4256cda05b8','tom','2026-12-22T11:40:38.897866+00:00');
INSERT INTO "experiments" VALUES(10,'case-09-f','2026-12-22',1,0,0,'a3e2f3edd2a391bd','tom','2026-12-22T11:40:44.420547+00:00');
INSERT INTO "experiments" VALUES(11,'case-10','2026-01-05',1,0,0,'9147f012b067884f','tom','2026-12-22T11:40:49.329162+00:00');
INSERT INTO "experiments" VALUES(12,'case-11','2026-12-22',1,0,0,'d8d74cab5565f674','tom','2026-12-22T11:40:54.731912+00:00');
INSERT INTO "experiments" VALUES(13,'case-12','2026-12-22',1,0,0,'a3256d6a37ba9b42','tom','2026-12-22T11:40:59.194951+00:00');
INSERT INTO "experiments" VALUES(14,'case-13','2026-12-22',1,0,0,'01e18367265c699a','tom','2026-12-22T11:41:02.061478+00:00');
INSERT INTO "experiments" VALUES(15,'case-14','2026-12-22',1,0,0,'0559d169f8f3c4dd','tom','2026-12-22T11:41:05.619714+00:00');
INSERT INTO "experiments" VALUES(16,'case-15','2026-12-22',1,0,0,'a4053585e1447d45','tom','2026-12-22T11:41:10.756206+00:00');
INSERT INTO "experiments" VALUES(17,'case-16',NULL,0,0,0,'08c7bdf20701ccf8','tom','2026-12-22T11:41:19.015569+00:00');
INSERT INTO "experiments" VALUES(18,'case-17',NULL,0,0,0,'129a95e75980e4fc','tom','2026-12-22T11:41:21.980657+00:00');
INSERT INTO "experiments" VALUES(19,'case-18','2026-12-22',1,0,0,'a59650fa0773ac6c','tom','2026-12-22T11:41:24.881332+00:00');
INSERT INTO "experiments" VALUES(20,'small','2026-01-05',3,1,0,'9b14e1499811a3fa','tom','2026-12-22T11:41:31.274416+00:00');
CREATE TABLE fits (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	model TEXT NOT NULL, 
	labdb_version TEXT NOT NULL, 
	stage TEXT, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	sets TEXT NOT NULL, 
	options TEXT NOT NULL, 
	result TEXT NOT NULL, 
	data TEXT NOT NULL, 
	CONSTRAINT pk_fits PRIMARY KEY (id), 
	CONSTRAINT fk_fits_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "fits" VALUES(1,20,'lpa','0.1.0',NULL,'tom','2026-12-22T11:41:31.378550+00:00','{"":{"name":"the fit to small","model":"lpa","values":{"b":8.32543378622153,"c_el":0.01833452358434399,"c_ea":0.01187324205995811,"mu_l":0.0},"noise":{"kind":"sqrt","control":null,"manipulated":[[1.9671386227165555,0.10722297421508001,0.0],[0.10722297421508001,0.046898454208472634,0.0],[0.0,0.0,0.0]]},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 16 transitions of 2 cultures","imposed":[],"borrowed":{},"transitions":{"control":0,"manipulated":15}}}','{"model":"lpa","noise":"sqrt","method":"cls","cultures":[],"ci":null,"stage":null,"fix":{},"by":null,"separate":[],"exclude":[],"withhold":[],"use_withheld":false,"use_dead":true,"refits":2000,"seed":3,"checks":false}','{"experiment":"small","simulated":true,"stages":["L","P","A"],"interval_days":14.0,"parameters":{"b":{"name":"b","level":null,"status":"estimated","estimate":8.32543378622153,"se":3.623843467370122,"low":null,"high":null,"meaning":"larvae recruited per adult without cannibalism"},"c_el":{"name":"c_el","level":null,"status":"estimated","estimate":0.01833452358434399,"se":0.004024231169911262,"low":null,"high":null,"meaning":"cannibalism of eggs by larvae"},"c_ea":{"name":"c_ea","level":null,"status":"estimated","estimate":0.01187324205995811,"se":0.004024543025646452,"low":null,"high":null,"meaning":"cannibalism of eggs by adults"},"c_pa":{"name":"c_pa","level":null,"status":"always imposed","estimate":null,"se":null,"low":null,"high":null,"meaning":"cannibalism of pupae by adults"},"mu_l":{"name":"mu_l","level":null,"status":"on a bound","estimate":0.0,"se":null,"low":null,"high":null,"meaning":"larval mortality"},"mu_a":{"name":"mu_a","level":null,"status":"always imposed","estimate":null,"se":null,"low":null,"high":null,"meaning":"adult mortality"}},"loglik":-64.21933313814401,"loglik_counts":null,"free":7,"converged":true,"transitions":16,"partial":0,"left_out":{},"sigma":{"kind":"sqrt","control":null,"manipulated":[[3.467174116805725,-2.5453808719167337,0.0],[-2.5453808719167337,39.95037591650632,0.0],[0.0,0.0,0.0]]},"sets":{"":{"name":"the fit to small","model":"lpa","values":{"b":8.32543378622153,"c_el":0.01833452358434399,"c_ea":0.01187324205995811,"mu_l":0.0},"noise":{"kind":"sqrt","control":null,"manipulated":[[1.9671386227165555,0.10722297421508001,0.0],[0.10722297421508001,0.046898454208472634,0.0],[0.0,0.0,0.0]]},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 16 transitions of 2 cultures","imposed":[],"borrowed":{}}},"unknowns":["b","c_el","c_ea","c_pa","mu_l","mu_a"],"theta":[8.32543378622153,0.01833452358434399,0.01187324205995811,0.005,0.0,0.05],"theta_covariance":[[13.13224147600111,0.010500832621047628,0.014438746392238164,0.0,-0.02799059708738622,0.0],[0.010500832621047623,1.6194436508885364e-05,1.104419790348263e-05,0.0,-0.0004769218515141577,0.0],[0.01443874639223816,1.1044197903482632e-05,1.61969465652795e-05,0.0,-6.73732866473999e-06,0.0],[0.0,0.0,0.0,0.0,0.0,0.0],[-0.027990597087386215,-0.0004769218515141577,-6.7373286647400015e-06,0.0,0.20279480087566662,0.0],[0.0,0.0,0.0,0.0,0.0,0.0]],"levels":{},"warnings":["mu_l sits on its bound of 0: the best fit lies there or beyond. The usual errors and tests do not hold there.","c_pa and mu_a are not identifiable: an imposed rate hides the natural one.","With only 16 transitions the estimates are rough, and intervals are too narrow.","Far from the model, but kept in the fit: culture 1 at week 4 and culture 2 at week 8. A slip would bias the estimates: correct it, or leave it out with --exclude CULTURE:WEEK."],"profiles":{},"bootstrap":null,"checks":[],"withheld_scores":[],"one_out_scores":[],"sharing":null,"version":"0.1.0","predicted":[[2.594853927021391,86.81725711962422,156.6337161244301,0.9657977892436426,73.93363107147744,2.184257798511198,null,245.92499889341192,2.594853927021391,28.975305012580638,111.29946876339092,1.9032759354402353,115.66329835435151,0.6316679598334581,null,241.17500431267865],[250.0,7.0,20.0,154.0,null,146.0,null,null,250.0,5.0,40.0,117.0,null,140.0,8.0,null],[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]]}','{"transitions":{"culture":["1","1","1","1","1","1","1","1","2","2","2","2","2","2","2","2"],"treatment":["control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control"],"day":[14,28,42,56,70,84,98,112,14,28,42,56,70,84,98,112],"withheld":[false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false],"x":[[250.0,7.0,20.0,154.0,0.0,146.0,0.0,0.0,250.0,5.0,40.0,117.0,0.0,140.0,8.0,0.0],[5.0,194.0,5.0,20.0,123.0,0.0,113.0,0.0,5.0,208.0,4.0,34.0,994.0,0.0,119.0,8.0],[100.0,14.0,48.0,2.0,10.0,4.0,0.0,113.0,100.0,4.0,51.0,2.0,17.0,1.0,0.0,119.0]],"y":[[7.0,20.0,154.0,0.0,146.0,0.0,0.0,232.0,5.0,40.0,117.0,0.0,140.0,8.0,0.0,251.0],[194.0,5.0,20.0,123.0,0.0,113.0,0.0,0.0,208.0,4.0,34.0,994.0,0.0,119.0,8.0,0.0],[4.0,48.0,2.0,10.0,4.0,0.0,113.0,5.0,4.0,51.0,2.0,17.0,1.0,0.0,119.0,5.0]],"dead":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,1.0,0.0,1.0,0.0,0.0,0.0,0.0,2.0],"medium_g":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"noisy":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false]],"known":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"fed":[[true,true,true,true,true,true,false,true,true,true,true,true,true,true,false,true],[true,true,true,true,false,true,false,false,true,true,true,true,false,true,true,false],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"rates":{"c_pa":[0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35,0.35],"mu_a":[0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96,0.96]}},"censuses":{"1":{"0":2832287027,"14":3140288825,"28":1063168255,"42":534715602,"56":2752855527,"70":1351216118,"84":3520542479,"98":2602885664,"112":2133388207},"2":{"0":2832287027,"14":2784599716,"28":2608547227,"42":1325954931,"56":1199349834,"70":815534193,"84":1348649449,"98":1211668457,"112":1424277367}}}');
CREATE TABLE flag_decisions (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER, 
	day INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	level TEXT NOT NULL, 
	message TEXT NOT NULL, 
	decision TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_flag_decisions PRIMARY KEY (id), 
	CONSTRAINT fk_flag_decisions_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_flag_decisions_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "flag_decisions" VALUES(1,20,38,14,'forecast','cb047038f83e','alert','P 194 counted, 250 expected (233 to 268). Forecast from fit 1.','accepted','as it was done','tom','2026-12-22T11:41:31.418333+00:00');
INSERT INTO "flag_decisions" VALUES(2,20,38,84,'drift','6340fc5baa10','check','Pupae ran 22% below the forecast at 5 censuses since week 2. Forecast from fit 1.','resolved','sheet checked','tom','2026-12-22T11:41:31.437554+00:00');
CREATE TABLE imports (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	file_name TEXT NOT NULL, 
	sha256 TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_imports PRIMARY KEY (id), 
	CONSTRAINT fk_imports_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "imports" VALUES(1,8,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-08","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":1,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:34.608118+00:00');
INSERT INTO "imports" VALUES(2,8,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-08","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":1,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:36.567279+00:00');
INSERT INTO "imports" VALUES(3,9,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-09","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":1,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:39.665794+00:00');
INSERT INTO "imports" VALUES(4,9,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-09","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":0,"corrected":1,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:40.630983+00:00');
INSERT INTO "imports" VALUES(5,9,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-09","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":0,"corrected":1,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:41.746940+00:00');
INSERT INTO "imports" VALUES(6,10,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-09-f","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":1,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:45.632767+00:00');
INSERT INTO "imports" VALUES(7,10,'a.csv','3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754','{"experiment":"case-09-f","simulated":false,"file":"a.csv","sha256":"3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"}],"cultures":["1"],"treatments":["control"],"censuses":1,"first_day":14,"last_day":14,"interval_days":14,"totals":{"L":10,"P":200,"A":113},"missing":{"L":0,"P":0,"A":0},"remarks":[],"created":false,"added":0,"corrected":1,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:40:46.655251+00:00');
INSERT INTO "imports" VALUES(8,17,'a.csv','78380dd29d2fbdde42f5fef0574ff5efe8c901a6fa94e43575a691444062ec56','{"experiment":"case-16","simulated":false,"file":"a.csv","sha256":"78380dd29d2fbdde42f5fef0574ff5efe8c901a6fa94e43575a691444062ec56","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"},{"name":"mua","role":"imposed mu_a"},{"name":"cpa","role":"imposed c_pa"},{"name":"medium","role":"medium (g)"}],"cultures":["1"],"treatments":["mu_a 0.5/c_pa 0.05"],"censuses":3,"first_day":0,"last_day":28,"interval_days":14,"totals":{"L":480,"P":213,"A":232},"missing":{"L":0,"P":0,"A":0},"remarks":["The counts are taken as already manipulated to the file''s rates; if not, give --counts counted."],"created":true,"added":3,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:41:19.024200+00:00');
INSERT INTO "imports" VALUES(9,18,'a.csv','1cf8c6cf13b3057e3345b31564fcb71b0aa6699016328d7a488242f8e7af6586','{"experiment":"case-17","simulated":false,"file":"a.csv","sha256":"1cf8c6cf13b3057e3345b31564fcb71b0aa6699016328d7a488242f8e7af6586","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"Bottle","role":"culture"},{"name":"Week","role":"time (week)"},{"name":"Larvae","role":"count of L"},{"name":"Pupae","role":"count of P"},{"name":"Adults","role":"count of A"},{"name":"mua","role":"imposed mu_a"}],"cultures":["1"],"treatments":["mu_a 0.5"],"censuses":2,"first_day":0,"last_day":14,"interval_days":14,"totals":{"L":260,"P":205,"A":150},"missing":{"L":0,"P":0,"A":0},"remarks":["The counts are taken as already manipulated to the file''s rates; if not, give --counts counted."],"created":true,"added":2,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tom','2026-12-22T11:41:21.990984+00:00');
CREATE TABLE labdb_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT labdb_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "labdb_version" VALUES('0001');
CREATE TABLE open_censuses (
	id INTEGER NOT NULL, 
	culture_id INTEGER NOT NULL, 
	day INTEGER NOT NULL, 
	CONSTRAINT pk_open_censuses PRIMARY KEY (id), 
	CONSTRAINT fk_open_censuses_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT uq_open_censuses_culture_id_day UNIQUE (culture_id, day)
);
INSERT INTO "open_censuses" VALUES(1,2,28);
INSERT INTO "open_censuses" VALUES(2,3,42);
INSERT INTO "open_censuses" VALUES(6,16,14);
INSERT INTO "open_censuses" VALUES(7,13,14);
INSERT INTO "open_censuses" VALUES(8,14,14);
INSERT INTO "open_censuses" VALUES(9,15,14);
INSERT INTO "open_censuses" VALUES(10,17,28);
INSERT INTO "open_censuses" VALUES(13,27,14);
INSERT INTO "open_censuses" VALUES(14,28,14);
INSERT INTO "open_censuses" VALUES(15,29,14);
INSERT INTO "open_censuses" VALUES(16,32,56);
INSERT INTO "open_censuses" VALUES(21,34,14);
INSERT INTO "open_censuses" VALUES(22,35,14);
INSERT INTO "open_censuses" VALUES(23,37,14);
CREATE TABLE protocol_versions (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	version INTEGER NOT NULL, 
	from_day INTEGER NOT NULL, 
	text TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_protocol_versions PRIMARY KEY (id), 
	CONSTRAINT fk_protocol_versions_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_protocol_versions_experiment_id_version UNIQUE (experiment_id, version)
);
INSERT INTO "protocol_versions" VALUES(1,1,1,0,'name="hab"
model="lpa"
weeks=20
randomise=false
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5},{rule="adult-recruitment",c_pa=0.05}]
[[treatments]]
name="small"
rules=[{rule="habitat",repeat=[20,10]}]
[[treatments]]
name="big"
rules=[{rule="habitat",repeat=[20,60]}]
','','tom','2026-12-22T11:39:38.937596+00:00');
INSERT INTO "protocol_versions" VALUES(2,2,1,0,'name="p"
model="lpa"
weeks=20
medium_g=20
start={L=250,P=5,A=200}
rules=[{rule="adult-mortality",mu_a=0.5},{rule="adult-recruitment",c_pa=0.05}]
','','tom','2026-12-22T11:39:44.534498+00:00');
INSERT INTO "protocol_versions" VALUES(3,2,2,28,'name="p"
model="lpa"
weeks=20
medium_g=40
start={L=250,P=5,A=200}
rules=[{rule="adult-mortality",mu_a=0.5},{rule="adult-recruitment",c_pa=0.05}]
','more flour','tom','2026-12-22T11:39:46.338787+00:00');
INSERT INTO "protocol_versions" VALUES(4,3,1,0,'name="irr"
model="lpa"
weeks=20
irregular=true
start={L=250,P=5,A=100}
rules=[{rule="perturbation",add={A=100},at_weeks=[2]}]
','','tom','2026-12-22T11:39:51.169287+00:00');
INSERT INTO "protocol_versions" VALUES(5,4,1,0,'name="ring"
stages=["A"]
censuses=10
replicates=4
ring_size=4
start={A=50}
rules=[{rule="migration"}]
','','tom','2026-12-22T11:39:58.930003+00:00');
INSERT INTO "protocol_versions" VALUES(6,5,1,0,'name="ring"
stages=["A"]
censuses=10
replicates=4
ring_size=4
start={A=50}
rules=[{rule="migration"}]
','','tom','2026-12-22T11:40:12.128140+00:00');
INSERT INTO "protocol_versions" VALUES(7,6,1,0,'name="ring"
stages=["A"]
censuses=10
replicates=4
ring_size=4
start={A=50}
rules=[{rule="migration"}]
','','tom','2026-12-22T11:40:23.714333+00:00');
INSERT INTO "protocol_versions" VALUES(8,7,1,0,'name="p"
model="lpa"
weeks=20
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5}]
','','tom','2026-12-22T11:40:29.616283+00:00');
INSERT INTO "protocol_versions" VALUES(9,8,1,0,'name="c"
model="lpa"
weeks=20
replicates=2
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.96},{rule="adult-recruitment",c_pa=0.35},{rule="box",side="in",max={L=150,A=3},add={A=3}}]
','','tom','2026-12-22T11:40:33.856912+00:00');
INSERT INTO "protocol_versions" VALUES(10,9,1,0,'name="c"
model="lpa"
weeks=20
replicates=2
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.96},{rule="adult-recruitment",c_pa=0.35},{rule="box",side="in",max={L=150,A=3},add={A=3}}]
','','tom','2026-12-22T11:40:38.901167+00:00');
INSERT INTO "protocol_versions" VALUES(11,10,1,0,'name="c"
model="lpa"
weeks=20
replicates=2
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.96},{rule="adult-recruitment",c_pa=0.35},{rule="box",side="in",max={L=150,A=3},add={A=3}}]
','','tom','2026-12-22T11:40:44.429249+00:00');
INSERT INTO "protocol_versions" VALUES(12,11,1,0,'name="p"
model="lpa"
weeks=20
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5}]
','','tom','2026-12-22T11:40:49.332244+00:00');
INSERT INTO "protocol_versions" VALUES(13,12,1,0,'name="p"
model="lpa"
weeks=20
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5},{rule="perturbation",set={L=0,P=0},at_weeks=[4]},{rule="stock-replacement",at_weeks=[4]}]
','','tom','2026-12-22T11:40:54.735115+00:00');
INSERT INTO "protocol_versions" VALUES(14,13,1,0,'name="p"
model="lpa"
weeks=60
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5}]
','','tom','2026-12-22T11:40:59.198444+00:00');
INSERT INTO "protocol_versions" VALUES(15,13,2,294,'name="p"
model="lpa"
weeks=60
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.9}]
','typo','tom','2026-12-22T11:40:59.913265+00:00');
INSERT INTO "protocol_versions" VALUES(16,14,1,0,'name="r"
stages=["A"]
censuses=5
replicates=3
ring_size=3
start={A=50}
rules=[{rule="migration"},{rule="stock-replacement"}]
','','tom','2026-12-22T11:41:02.064820+00:00');
INSERT INTO "protocol_versions" VALUES(17,15,1,0,'name="p"
model="lpa"
start={L=1,P=1,A=1}
[[treatments]]
name="a\u001b[31mRED\u001b]0;title\u0007"
','','tom','2026-12-22T11:41:05.623031+00:00');
INSERT INTO "protocol_versions" VALUES(18,16,1,0,'name="p"
model="lpa"
weeks=20
start={L=250,P=5,A=100}
rules=[{rule="adult-mortality",mu_a=0.5}]
','','tom','2026-12-22T11:41:10.761374+00:00');
INSERT INTO "protocol_versions" VALUES(19,17,1,0,'name = "imported"
description = "Made by labdb import from the columns of a file."
model = "lpa"
stages = [
    "L",
    "P",
    "A",
]
count_dead = false
interval_days = 14
randomise = false

[[treatments]]
name = "mu_a 0.5/c_pa 0.05"
replicates = 1
rules = [
    { rule = "adult-mortality", mu_a = 0.5 },
    { rule = "adult-recruitment", c_pa = 0.05 },
]
','','tom','2026-12-22T11:41:19.019342+00:00');
INSERT INTO "protocol_versions" VALUES(20,18,1,0,'name = "imported"
description = "Made by labdb import from the columns of a file."
model = "lpa"
stages = [
    "L",
    "P",
    "A",
]
count_dead = false
interval_days = 14
randomise = false

[[treatments]]
name = "mu_a 0.5"
replicates = 1
rules = [
    { rule = "adult-mortality", mu_a = 0.5 },
]
','','tom','2026-12-22T11:41:21.985345+00:00');
INSERT INTO "protocol_versions" VALUES(21,19,1,0,'name="r"
stages=["A"]
censuses=3
replicates=4
ring_size=4
start={A=50}
rules=[{rule="migration"}]
','','tom','2026-12-22T11:41:24.884732+00:00');
INSERT INTO "protocol_versions" VALUES(22,20,1,0,'name = "small"
model = "lpa"
weeks = 20
replicates = 2
medium_g = 20
parameters = "chaos-2001-cls"
start = { L = 250, P = 5, A = 100 }
rules = [{ rule = "adult-mortality", mu_a = 0.96 }, { rule = "adult-recruitment", c_pa = 0.35 }]
','','tom','2026-12-22T11:41:31.277779+00:00');
CREATE TABLE revisions (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER NOT NULL, 
	day INTEGER NOT NULL, 
	revision INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	protocol_version INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	action TEXT NOT NULL, 
	counted TEXT NOT NULL, 
	imposed TEXT NOT NULL, 
	returned TEXT NOT NULL, 
	rates TEXT NOT NULL, 
	adjustment TEXT, 
	instruction TEXT, 
	medium_g DOUBLE, 
	date DATE, 
	counted_by TEXT NOT NULL, 
	note TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	request TEXT, 
	checksum TEXT NOT NULL, 
	CONSTRAINT pk_revisions PRIMARY KEY (id), 
	CONSTRAINT ck_revisions_status CHECK (status IN ('waiting', 'pending', 'done', 'missed', 'void')), 
	CONSTRAINT ck_revisions_place CHECK (day >= 0 AND revision >= 1), 
	CONSTRAINT fk_revisions_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_revisions_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_revisions_culture_id_day_revision UNIQUE (culture_id, day, revision)
);
INSERT INTO "revisions" VALUES(1,1,1,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-12-22','','','','tom','2026-12-22T11:39:38.946842+00:00',NULL,'1e4b60b437fd0b8ef7c12078');
INSERT INTO "revisions" VALUES(2,1,2,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-12-22','','','','tom','2026-12-22T11:39:38.946842+00:00',NULL,'3ee1096f674f881ce59b9e28');
INSERT INTO "revisions" VALUES(3,1,1,14,1,1,1,'done','counted','{"L":10,"P":200,"A":100,"dead":1}','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"mu_a":0.5,"c_pa":0.05}','{"A":-50}','{"order":"Remove 50 adults. Return 10 larvae, 200 pupae, 50 adults in 10 g of medium.","adjust":{"A":-50},"imposed":{"L":10,"P":200,"A":50},"returned":{"L":10,"P":200,"A":50},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Recruits due: 5 × exp(-0.05 × 100) = 0.03, rounded to 0","Adults due: 0 + 50 = 50; counted 100"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":10.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',10.0,'2026-12-22','tom','','','tom','2026-12-22T11:39:40.016824+00:00',NULL,'dc745cfd36a31bb553c847a8');
INSERT INTO "revisions" VALUES(4,1,1,14,2,1,1,'void','moved away','{"L":10,"P":200,"A":100,"dead":1}','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"mu_a":0.5,"c_pa":0.05}','{"A":-50}','{"order":"Remove 50 adults. Return 10 larvae, 200 pupae, 50 adults in 10 g of medium.","adjust":{"A":-50},"imposed":{"L":10,"P":200,"A":50},"returned":{"L":10,"P":200,"A":50},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Recruits due: 5 × exp(-0.05 × 100) = 0.03, rounded to 0","Adults due: 0 + 50 = 50; counted 100"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":10.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',10.0,'2026-12-22','tom','','wrong bottle (to culture 2, week 2)','tom','2026-12-22T11:39:40.903584+00:00',NULL,'8a2c4da3cca0669f70e8ec01');
INSERT INTO "revisions" VALUES(5,1,2,14,1,1,1,'done','moved here','{"L":10,"P":200,"A":100,"dead":1}','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"mu_a":0.5,"c_pa":0.05}','{"A":-50}','{"order":"Remove 50 adults. Return 10 larvae, 200 pupae, 50 adults in 60 g of medium.","adjust":{"A":-50},"imposed":{"L":10,"P":200,"A":50},"returned":{"L":10,"P":200,"A":50},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Recruits due: 5 × exp(-0.05 × 100) = 0.03, rounded to 0","Adults due: 0 + 50 = 50; counted 100"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":60.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',60.0,'2026-12-22','tom','','wrong bottle (from culture 1, week 2)','tom','2026-12-22T11:39:40.911595+00:00',NULL,'9aea6b56b1f4b9e0cc773776');
INSERT INTO "revisions" VALUES(6,1,2,28,1,2,1,'pending','counted','{"L":100,"P":8,"A":200,"dead":1}','{"L":100,"P":8,"A":112}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.05}',NULL,'{"order":"Remove 88 adults. Return 100 larvae, 8 pupae, 112 adults in 20 g of medium.","adjust":{"A":-88},"imposed":{"L":100,"P":8,"A":112},"returned":{"L":100,"P":8,"A":112},"steps":["Survivors due: (1 - 0.5) × 50 = 25","Recruits due: 200 × exp(-0.05 × 50 / 3) = 86.92, rounded to 87","Adults due: 87 + 25 = 112; counted 200"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-12-22','tom','','','tom','2026-12-22T11:39:41.718494+00:00',NULL,'eda6a80a42254cfd1e3471bc');
INSERT INTO "revisions" VALUES(7,2,3,0,1,0,1,'done','started','{"L":250,"P":5,"A":200}','{"L":250,"P":5,"A":200}','{"L":250,"P":5,"A":200}','{}','{}',NULL,20.0,'2026-12-22','','','','tom','2026-12-22T11:39:44.538844+00:00',NULL,'7397a865665238b971979834');
INSERT INTO "revisions" VALUES(8,2,3,14,1,1,1,'done','counted','{"L":240,"P":20,"A":200}','{"L":240,"P":20,"A":100}','{"L":240,"P":20,"A":100}','{"mu_a":0.5,"c_pa":0.05}','{"A":-100}','{"order":"Remove 100 adults. Return 240 larvae, 20 pupae, 100 adults.","adjust":{"A":-100},"imposed":{"L":240,"P":20,"A":100},"returned":{"L":240,"P":20,"A":100},"steps":["Survivors due: (1 - 0.5) × 200 = 100","Recruits due: 5 × exp(-0.05 × 200) = 0.00, rounded to 0","Adults due: 0 + 100 = 100; counted 200"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-12-22','tom','','','tom','2026-12-22T11:39:45.572374+00:00',NULL,'533c45b4d7ce1b4381f0748a');
INSERT INTO "revisions" VALUES(9,2,3,28,1,2,2,'done','counted','{"L":100,"P":200,"A":110}','{"L":100,"P":200,"A":50}','{"L":100,"P":200,"A":50}','{"mu_a":0.5,"c_pa":0.05}','{"A":-60}','{"order":"Remove 60 adults. Return 100 larvae, 200 pupae, 50 adults.","adjust":{"A":-60},"imposed":{"L":100,"P":200,"A":50},"returned":{"L":100,"P":200,"A":50},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Recruits due: 20 × exp(-0.05 × 100) = 0.13, rounded to 0","Adults due: 0 + 50 = 50; counted 110"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":40.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',40.0,'2026-12-22','tom','','','tom','2026-12-22T11:39:47.369926+00:00',NULL,'a380d63f28377bb8a0fda4da');
INSERT INTO "revisions" VALUES(10,2,3,42,1,3,2,'pending','counted','{"L":90,"P":80,"A":200}','{"L":90,"P":80,"A":82}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.05}',NULL,'{"order":"Remove 118 adults. Return 90 larvae, 80 pupae, 82 adults.","adjust":{"A":-118},"imposed":{"L":90,"P":80,"A":82},"returned":{"L":90,"P":80,"A":82},"steps":["Survivors due: (1 - 0.5) × 50 = 25","Recruits due: 200 × exp(-0.05 × 50 / 2) = 57.30, rounded to 57","Adults due: 57 + 25 = 82; counted 200"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":40.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',40.0,'2026-12-22','tom','','','tom','2026-12-22T11:39:49.001868+00:00',NULL,'71724108782fed6b39aea1e5');
INSERT INTO "revisions" VALUES(11,3,4,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:39:51.178539+00:00',NULL,'c0a52520a9e4e4425d29f7e1');
INSERT INTO "revisions" VALUES(12,3,4,14,1,1,1,'done','counted','{"L":14,"P":100,"A":100}','{"L":14,"P":100,"A":100}','{"L":14,"P":100,"A":200}','{}','{"A":100}','{"order":"Add 100 adults from stock. Return 14 larvae, 100 pupae, 200 adults.","adjust":{"A":100},"imposed":{"L":14,"P":100,"A":100},"returned":{"L":14,"P":100,"A":200},"steps":["Perturbation: 100 + 100 = 200 adults"],"rates":{},"medium_g":null,"stock":{"A":100},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:39:52.714723+00:00',NULL,'97f418cef50d61eae2716656');
INSERT INTO "revisions" VALUES(13,3,4,21,1,2,1,'done','counted','{"L":21,"P":100,"A":100}','{"L":21,"P":100,"A":100}','{"L":21,"P":100,"A":200}','{}','{"A":100}','{"order":"Add 100 adults from stock. Return 21 larvae, 100 pupae, 200 adults.","adjust":{"A":100},"imposed":{"L":21,"P":100,"A":100},"returned":{"L":21,"P":100,"A":200},"steps":["Perturbation: 100 + 100 = 200 adults"],"rates":{},"medium_g":null,"stock":{"A":100},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:39:54.319436+00:00',NULL,'beb0ae6b530761955954dc03');
INSERT INTO "revisions" VALUES(14,3,4,27,1,3,1,'done','counted','{"L":27,"P":100,"A":100}','{"L":27,"P":100,"A":100}','{"L":27,"P":100,"A":200}','{}','{"A":100}','{"order":"Add 100 adults from stock. Return 27 larvae, 100 pupae, 200 adults.","adjust":{"A":100},"imposed":{"L":27,"P":100,"A":100},"returned":{"L":27,"P":100,"A":200},"steps":["Perturbation: 100 + 100 = 200 adults"],"rates":{},"medium_g":null,"stock":{"A":100},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:39:56.071786+00:00',NULL,'b24b263e329dab174364769a');
INSERT INTO "revisions" VALUES(15,4,5,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:39:58.946425+00:00',NULL,'d96145fdfb3fc03024c13be3');
INSERT INTO "revisions" VALUES(16,4,6,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:39:58.946425+00:00',NULL,'bd99d0003841d57a392a549b');
INSERT INTO "revisions" VALUES(17,4,7,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:39:58.946425+00:00',NULL,'e4bd9b1993b9afb91c6f0d7f');
INSERT INTO "revisions" VALUES(18,4,8,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:39:58.946425+00:00',NULL,'6027a47265fd26acff7a6017');
INSERT INTO "revisions" VALUES(19,4,5,14,1,1,1,'waiting','counted','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":90},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:00.203354+00:00',NULL,'b060e5e4f7806f69db4fdba9');
INSERT INTO "revisions" VALUES(20,4,6,14,1,1,1,'waiting','counted','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":70},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:01.106395+00:00',NULL,'f762be7a6ee5e6855d5311c2');
INSERT INTO "revisions" VALUES(21,4,7,14,1,1,1,'waiting','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":45},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:02.096798+00:00',NULL,'1eb006bf3c069711cc379147');
INSERT INTO "revisions" VALUES(22,4,5,14,2,1,1,'pending','prescribed','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"Move 3 females to vial 3 and 3 females to vial 2. Take in 1 female from vial 3 and 2 females from vial 2. Return 87 adults.","adjust":{"A":-3},"imposed":{"A":90},"returned":{"A":87},"steps":["Migration: 90 - 2 × 3 sent + 1 from vial 3 + 2 from vial 2 = 87"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:03.044358+00:00',NULL,'00fb404f526115e3e9c1b1a7');
INSERT INTO "revisions" VALUES(23,4,6,14,2,1,1,'pending','prescribed','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 3 females from vial 1 and 1 female from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 3 from vial 1 + 1 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:03.046148+00:00',NULL,'c48b50853aef60ed1f3401b4');
INSERT INTO "revisions" VALUES(24,4,7,14,2,1,1,'pending','prescribed','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 2 and 1 female to vial 1. Take in 2 females from vial 2 and 3 females from vial 1. Return 48 adults.","adjust":{"A":3},"imposed":{"A":45},"returned":{"A":48},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 3 from vial 1 = 48"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:03.051164+00:00',NULL,'65427ba33c96a02052fcbad3');
INSERT INTO "revisions" VALUES(25,4,5,14,3,1,1,'done','confirmed','{"A":90}','{"A":90}','{"A":87}','{}','{"A":-3}','{"order":"Move 3 females to vial 3 and 3 females to vial 2. Take in 1 female from vial 3 and 2 females from vial 2. Return 87 adults.","adjust":{"A":-3},"imposed":{"A":90},"returned":{"A":87},"steps":["Migration: 90 - 2 × 3 sent + 1 from vial 3 + 2 from vial 2 = 87"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:04.022783+00:00',NULL,'f76b36688d2f36cf1a75db86');
INSERT INTO "revisions" VALUES(26,4,6,14,3,1,1,'done','confirmed','{"A":70}','{"A":70}','{"A":70}','{}','{}','{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 3 females from vial 1 and 1 female from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 3 from vial 1 + 1 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:05.031595+00:00',NULL,'bdcbce4fc0e2776e82ac2aef');
INSERT INTO "revisions" VALUES(27,4,7,14,3,1,1,'done','confirmed','{"A":45}','{"A":45}','{"A":48}','{}','{"A":3}','{"order":"Move 1 female to vial 2 and 1 female to vial 1. Take in 2 females from vial 2 and 3 females from vial 1. Return 48 adults.","adjust":{"A":3},"imposed":{"A":45},"returned":{"A":48},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 3 from vial 1 = 48"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:05.834995+00:00',NULL,'9c89b657ff99922afc930a56');
INSERT INTO "revisions" VALUES(28,4,8,14,1,1,1,'done','counted','{"A":100}','{"A":100}','{"A":98}','{}','{"A":-2}','{"order":"Move 3 females to vial 3 and 3 females to vial 1. Take in 1 female from vial 3 and 3 females from vial 1. Return 98 adults.","adjust":{"A":-2},"imposed":{"A":100},"returned":{"A":98},"steps":["Migration: 100 - 2 × 3 sent + 1 from vial 3 + 3 from vial 1 = 98"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:07.713650+00:00',NULL,'30f2edab3c435e54486da7c9');
INSERT INTO "revisions" VALUES(29,5,9,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:12.136635+00:00',NULL,'3bda3b67a904bfb1f48296a0');
INSERT INTO "revisions" VALUES(30,5,10,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:12.136635+00:00',NULL,'6de9206419a6aeebad937c86');
INSERT INTO "revisions" VALUES(31,5,11,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:12.136635+00:00',NULL,'9825ee6088366dcc246f1e68');
INSERT INTO "revisions" VALUES(32,5,12,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:12.136635+00:00',NULL,'842522d5267bdecb877abf0d');
INSERT INTO "revisions" VALUES(33,5,9,14,1,1,1,'waiting','counted','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":90},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:13.163468+00:00',NULL,'868ca4123ef3ee74085d3686');
INSERT INTO "revisions" VALUES(34,5,10,14,1,1,1,'waiting','counted','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":70},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:14.201082+00:00',NULL,'3909ccfaedbd7b96e9a1f7bc');
INSERT INTO "revisions" VALUES(35,5,11,14,1,1,1,'waiting','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":45},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:14.848203+00:00',NULL,'2beca5935a4f34d9ade7abf0');
INSERT INTO "revisions" VALUES(36,5,12,14,1,1,1,'pending','counted','{"A":10}','{"A":10}','{"A":null}','{}',NULL,'{"order":"Take in 1 female from vial 3 and 3 females from vial 1. Return 14 adults.","adjust":{"A":4},"imposed":{"A":10},"returned":{"A":14},"steps":["Migration: 10 - 2 × 0 sent + 1 from vial 3 + 3 from vial 1 = 14"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:15.523140+00:00',NULL,'e65775e8122531ba842cb2e8');
INSERT INTO "revisions" VALUES(37,5,9,14,2,1,1,'pending','prescribed','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"Move 3 females to vial 4 and 3 females to vial 2. Take in 2 females from vial 2. Return 86 adults.","adjust":{"A":-4},"imposed":{"A":90},"returned":{"A":86},"steps":["Migration: 90 - 2 × 3 sent + 0 from vial 4 + 2 from vial 2 = 86"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:15.524776+00:00',NULL,'d3954c335606dffcc196d91a');
INSERT INTO "revisions" VALUES(38,5,10,14,2,1,1,'pending','prescribed','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 3 females from vial 1 and 1 female from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 3 from vial 1 + 1 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:15.526097+00:00',NULL,'fe9fea3dab6039a9552b1aac');
INSERT INTO "revisions" VALUES(39,5,11,14,2,1,1,'pending','prescribed','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 2 and 1 female to vial 4. Take in 2 females from vial 2. Return 45 adults.","adjust":{},"imposed":{"A":45},"returned":{"A":45},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 0 from vial 4 = 45"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:15.527139+00:00',NULL,'91462966d1fda7e614022f0f');
INSERT INTO "revisions" VALUES(40,5,9,14,3,1,1,'done','confirmed','{"A":90}','{"A":90}','{"A":86}','{}','{"A":-4}','{"order":"Move 3 females to vial 4 and 3 females to vial 2. Take in 2 females from vial 2. Return 86 adults.","adjust":{"A":-4},"imposed":{"A":90},"returned":{"A":86},"steps":["Migration: 90 - 2 × 3 sent + 0 from vial 4 + 2 from vial 2 = 86"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:16.217748+00:00',NULL,'226a59f694a3234606aeeaee');
INSERT INTO "revisions" VALUES(41,5,10,14,3,1,1,'void','voided','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 3 females from vial 1 and 1 female from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 3 from vial 1 + 1 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','typo','tom','2026-12-22T11:40:16.902195+00:00',NULL,'4388aa59df253af1d32bb5c3');
INSERT INTO "revisions" VALUES(42,5,10,14,4,1,1,'pending','counted','{"A":30}','{"A":30}','{"A":null}','{}',NULL,'{"order":"Take in 3 females from vial 1 and 1 female from vial 3. Return 34 adults.","adjust":{"A":4},"imposed":{"A":30},"returned":{"A":34},"steps":["Migration: 30 - 2 × 0 sent + 3 from vial 1 + 1 from vial 3 = 34"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:17.551469+00:00',NULL,'f7602d09906549e7e43344d5');
INSERT INTO "revisions" VALUES(43,5,10,14,5,1,1,'done','confirmed','{"A":30}','{"A":30}','{"A":34}','{}','{"A":4}','{"order":"Take in 3 females from vial 1 and 1 female from vial 3. Return 34 adults.","adjust":{"A":4},"imposed":{"A":30},"returned":{"A":34},"steps":["Migration: 30 - 2 × 0 sent + 3 from vial 1 + 1 from vial 3 = 34"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:18.824839+00:00',NULL,'d698c110b24150ce8000ced7');
INSERT INTO "revisions" VALUES(44,5,11,14,3,1,1,'done','confirmed','{"A":45}','{"A":45}','{"A":45}','{}','{}','{"order":"Move 1 female to vial 2 and 1 female to vial 4. Take in 2 females from vial 2. Return 45 adults.","adjust":{},"imposed":{"A":45},"returned":{"A":45},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 0 from vial 4 = 45"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:19.565891+00:00',NULL,'aab5b85c1d662f4079acd54d');
INSERT INTO "revisions" VALUES(45,5,12,14,2,1,1,'done','confirmed','{"A":10}','{"A":10}','{"A":14}','{}','{"A":4}','{"order":"Take in 1 female from vial 3 and 3 females from vial 1. Return 14 adults.","adjust":{"A":4},"imposed":{"A":10},"returned":{"A":14},"steps":["Migration: 10 - 2 × 0 sent + 1 from vial 3 + 3 from vial 1 = 14"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:20.295240+00:00',NULL,'569914bf292b9c1160c3a24b');
INSERT INTO "revisions" VALUES(46,6,13,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:23.718791+00:00',NULL,'0e583699515c7b68b65f1fc7');
INSERT INTO "revisions" VALUES(47,6,14,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:23.718791+00:00',NULL,'b1a5f9a0e6186655cb4c4baf');
INSERT INTO "revisions" VALUES(48,6,15,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:23.718791+00:00',NULL,'7a5fe06ee841b067ffb06ad8');
INSERT INTO "revisions" VALUES(49,6,16,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:23.718791+00:00',NULL,'f1558cfb0db5f520a5cbbe08');
INSERT INTO "revisions" VALUES(50,6,13,14,1,1,1,'waiting','counted','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":90},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:24.420160+00:00',NULL,'96f22a749ab3280d9eca09a2');
INSERT INTO "revisions" VALUES(51,6,14,14,1,1,1,'waiting','counted','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":70},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:25.133955+00:00',NULL,'d9d963dbeee5b015e4765488');
INSERT INTO "revisions" VALUES(52,6,15,14,1,1,1,'waiting','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":45},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:27.123338+00:00',NULL,'434197cad59f474d6d07c2dc');
INSERT INTO "revisions" VALUES(53,6,16,14,1,1,1,'pending','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 3 and 1 female to vial 1. Take in 1 female from vial 3 and 3 females from vial 1. Return 47 adults.","adjust":{"A":2},"imposed":{"A":45},"returned":{"A":47},"steps":["Migration: 45 - 2 × 1 sent + 1 from vial 3 + 3 from vial 1 = 47"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:27.841071+00:00',NULL,'fda22caf92bbe05d7622ecde');
INSERT INTO "revisions" VALUES(54,6,13,14,2,1,1,'pending','prescribed','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"Move 3 females to vial 4 and 3 females to vial 2. Take in 1 female from vial 4 and 2 females from vial 2. Return 87 adults.","adjust":{"A":-3},"imposed":{"A":90},"returned":{"A":87},"steps":["Migration: 90 - 2 × 3 sent + 1 from vial 4 + 2 from vial 2 = 87"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:27.842711+00:00',NULL,'7993f0c2c50d980729e84cb0');
INSERT INTO "revisions" VALUES(55,6,14,14,2,1,1,'pending','prescribed','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 3 females from vial 1 and 1 female from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 3 from vial 1 + 1 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:27.844100+00:00',NULL,'5967066c1e2504db88dd06cc');
INSERT INTO "revisions" VALUES(56,6,15,14,2,1,1,'pending','prescribed','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 2 and 1 female to vial 4. Take in 2 females from vial 2 and 1 female from vial 4. Return 46 adults.","adjust":{"A":1},"imposed":{"A":45},"returned":{"A":46},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 1 from vial 4 = 46"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:27.845029+00:00',NULL,'79c68044d38a5f9271858ef0');
INSERT INTO "revisions" VALUES(57,7,17,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:29.627544+00:00',NULL,'1cb73b1e0a26e93c42f7b052');
INSERT INTO "revisions" VALUES(58,7,17,28,1,2,1,'pending','counted','{"L":100,"P":50,"A":60}','{"L":100,"P":50,"A":null}','{"L":null,"P":null,"A":null}','{"mu_a":0.5}',NULL,'{"order":"No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why.","adjust":null,"imposed":{"L":100,"P":50,"A":null},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why."],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:30.991694+00:00',NULL,'efe44aa94803604a902bd6a1');
INSERT INTO "revisions" VALUES(59,8,18,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:33.862054+00:00',NULL,'8b0541e79ab1cc29a26cfc19');
INSERT INTO "revisions" VALUES(60,8,19,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:33.862054+00:00',NULL,'fcc576a8e11efe0303581771');
INSERT INTO "revisions" VALUES(61,8,18,14,1,1,1,'done','imported','{"L":10,"P":200,"A":113}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','','tom','2026-12-22T11:40:34.608767+00:00',NULL,'2b30c5cf2486b97ee1c3af7f');
INSERT INTO "revisions" VALUES(62,8,18,14,2,1,1,'void','moved away','{"L":10,"P":200,"A":113}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','wrong bottle (to culture 2, week 2)','tom','2026-12-22T11:40:35.365701+00:00',NULL,'39050552c020ab40fb193f85');
INSERT INTO "revisions" VALUES(63,8,19,14,1,1,1,'done','moved here','{"L":10,"P":200,"A":113}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','wrong bottle (from culture 1, week 2)','tom','2026-12-22T11:40:35.370079+00:00',NULL,'8cffc629c86305042b43963e');
INSERT INTO "revisions" VALUES(64,8,18,14,3,1,1,'done','imported','{"L":10,"P":200,"A":113}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','','tom','2026-12-22T11:40:36.568233+00:00',NULL,'589c1861f33d9f08a5faa199');
INSERT INTO "revisions" VALUES(65,9,20,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:38.906110+00:00',NULL,'3311bf3b2d5af5bade0fecef');
INSERT INTO "revisions" VALUES(66,9,21,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:38.906110+00:00',NULL,'3a69ec744c5cef37d312b0aa');
INSERT INTO "revisions" VALUES(67,9,20,14,1,1,1,'done','imported','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":113}','{"mu_a":0.96,"c_pa":0.35}',NULL,NULL,NULL,NULL,'','','','tom','2026-12-22T11:40:39.666401+00:00',NULL,'d10edee5fe814db3c95c2827');
INSERT INTO "revisions" VALUES(68,9,20,14,2,1,1,'done','corrected','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":113}','{"mu_a":0.96,"c_pa":0.35}',NULL,NULL,NULL,NULL,'','','they were as counted','tom','2026-12-22T11:40:40.631631+00:00',NULL,'e05f518c01dfded3dc381615');
INSERT INTO "revisions" VALUES(69,9,20,14,3,1,1,'done','corrected','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":null}','{"L":10,"P":200,"A":113}','{"mu_a":0.96,"c_pa":0.35}',NULL,NULL,NULL,NULL,'','','they were as counted','tom','2026-12-22T11:40:41.748123+00:00',NULL,'17eb1987205ae894aa3aca1d');
INSERT INTO "revisions" VALUES(70,10,22,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:44.445950+00:00',NULL,'6bfd8259ca622e8d420d82e2');
INSERT INTO "revisions" VALUES(71,10,23,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:44.445950+00:00',NULL,'3b60be4ce0f97558e5336c48');
INSERT INTO "revisions" VALUES(72,10,22,14,1,1,1,'done','imported','{"L":10,"P":200,"A":113}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','','tom','2026-12-22T11:40:45.633352+00:00',NULL,'ee4aaa5669279004afdcfc7b');
INSERT INTO "revisions" VALUES(73,10,22,14,2,1,1,'done','corrected','{"L":10,"P":200,"A":222}','{"L":10,"P":200,"A":4}','{"L":10,"P":200,"A":113}','{"mu_a":0.96,"c_pa":0.35}','{"A":-109}','{"order":"Remove 109 adults. Return 10 larvae, 200 pupae, 4 adults.","adjust":{"A":-109},"imposed":{"L":10,"P":200,"A":4},"returned":{"L":10,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 113","In-box rule: L 10 ≤ 150 and A 4 > 3, so outside the box: no change"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,NULL,'','','they were as returned','tom','2026-12-22T11:40:46.655882+00:00',NULL,'8eae9ffa6409594b728a019a');
INSERT INTO "revisions" VALUES(74,11,24,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-01-05','','','','tom','2026-12-22T11:40:49.336501+00:00',NULL,'ae6911a6dfa0a03baf99e851');
INSERT INTO "revisions" VALUES(75,11,24,14,1,1,1,'done','counted','{"L":100,"P":50,"A":90,"dead":12}','{"L":100,"P":50,"A":52}','{"L":100,"P":50,"A":52}','{"mu_a":0.5}','{"A":-38}','{"order":"Remove 38 adults. Return 100 larvae, 50 pupae, 52 adults.","adjust":{"A":-38},"imposed":{"L":100,"P":50,"A":52},"returned":{"L":100,"P":50,"A":52},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Deaths due: 100 - 50 = 50; found dead 12","Adults due: 90 live + 12 dead - 50 = 52"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-02-02','tom','','','tom','2026-12-22T11:40:51.293710+00:00',NULL,'edcd98e162128c11bfc32e42');
INSERT INTO "revisions" VALUES(76,11,24,28,1,2,1,'done','counted','{"L":98,"P":53,"A":52,"dead":0}','{"L":98,"P":53,"A":26}','{"L":98,"P":53,"A":26}','{"mu_a":0.5}','{"A":-26}','{"order":"Remove 26 adults. Return 98 larvae, 53 pupae, 26 adults.","adjust":{"A":-26},"imposed":{"L":98,"P":53,"A":26},"returned":{"L":98,"P":53,"A":26},"steps":["Survivors due: (1 - 0.5) × 52 = 26","Deaths due: 52 - 26 = 26; found dead 0","Adults due: 52 live + 0 dead - 26 = 26"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-02-02','tom','','','tom','2026-12-22T11:40:52.980812+00:00',NULL,'0902b1e7ed9537e08154129c');
INSERT INTO "revisions" VALUES(77,12,25,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:54.739991+00:00',NULL,'15b2e9916db09a6ebcc4fc11');
INSERT INTO "revisions" VALUES(78,12,25,14,1,1,1,'missed','missed','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{}',NULL,NULL,NULL,NULL,'','ill','ill','tom','2026-12-22T11:40:55.628717+00:00',NULL,'1e6069bcf0966a232f8dd4c0');
INSERT INTO "revisions" VALUES(79,12,25,28,1,2,1,'pending','counted','{"L":100,"P":50,"A":90,"dead":12}','{"L":100,"P":50,"A":null}','{"L":null,"P":null,"A":null}','{"mu_a":0.5}',NULL,'{"order":"No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why.","adjust":null,"imposed":{"L":100,"P":50,"A":null},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why."],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:40:56.564068+00:00',NULL,'8ec419c8116ab7cae97ef76e');
INSERT INTO "revisions" VALUES(80,12,25,28,2,2,1,'done','confirmed','{"L":100,"P":50,"A":90,"dead":12}','{"L":100,"P":50,"A":null}','{"L":100,"P":50,"A":50}','{"mu_a":0.5}','{"A":-40}','{"order":"No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why.","adjust":null,"imposed":{"L":100,"P":50,"A":null},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction: the census before was missed or not confirmed, so what was returned is unknown. Record what you do, and why."],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','as the scientist said','tom','2026-12-22T11:40:57.243022+00:00',NULL,'b31b7a45a2f8c4928019faca');
INSERT INTO "revisions" VALUES(81,13,26,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:40:59.203441+00:00',NULL,'f152f542aadf91de67822568');
INSERT INTO "revisions" VALUES(82,14,27,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:02.069375+00:00',NULL,'0bb690a640d5dea7518cb5b0');
INSERT INTO "revisions" VALUES(83,14,28,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:02.069375+00:00',NULL,'1bc8b505c496629b9074abef');
INSERT INTO "revisions" VALUES(84,14,29,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:02.069375+00:00',NULL,'a38c78fe8b799ae7b3b88619');
INSERT INTO "revisions" VALUES(85,14,28,14,1,1,1,'waiting','counted','{"A":10}','{"A":10}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 1 and 3 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":10},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 1 and 3 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["1","3"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:02.776905+00:00',NULL,'c84c4acc2c771a133ded3e95');
INSERT INTO "revisions" VALUES(86,14,29,14,1,1,1,'waiting','counted','{"A":10}','{"A":10}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 1 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":10},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 1 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["1"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:03.509440+00:00',NULL,'e7fcbac5429561191204130d');
INSERT INTO "revisions" VALUES(87,14,27,14,1,1,1,'pending','counted','{"A":100}','{"A":100}','{"A":null}','{}',NULL,'{"order":"Remove all adults and put in 94 from stock. Move 3 females to vial 3 and 3 females to vial 2. Return 94 adults.","adjust":{"A":-6},"imposed":{"A":100},"returned":{"A":94},"steps":["Migration: 100 - 2 × 3 sent + 0 from vial 3 + 0 from vial 2 = 94","Stock replacement: all 94 adults returned come from stock"],"rates":{},"medium_g":null,"stock":{"A":94},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:04.275229+00:00',NULL,'96f725aadc53449f8e79559a');
INSERT INTO "revisions" VALUES(88,14,28,14,2,1,1,'pending','prescribed','{"A":10}','{"A":10}','{"A":null}','{}',NULL,'{"order":"Remove all adults and put in 13 from stock. Take in 3 females from vial 1. Return 13 adults.","adjust":{"A":3},"imposed":{"A":10},"returned":{"A":13},"steps":["Migration: 10 - 2 × 0 sent + 3 from vial 1 + 0 from vial 3 = 13","Stock replacement: all 13 adults returned come from stock"],"rates":{},"medium_g":null,"stock":{"A":13},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:04.276871+00:00',NULL,'f9bf56ffb3497e4578419058');
INSERT INTO "revisions" VALUES(89,14,29,14,2,1,1,'pending','prescribed','{"A":10}','{"A":10}','{"A":null}','{}',NULL,'{"order":"Remove all adults and put in 13 from stock. Take in 3 females from vial 1. Return 13 adults.","adjust":{"A":3},"imposed":{"A":10},"returned":{"A":13},"steps":["Migration: 10 - 2 × 0 sent + 0 from vial 2 + 3 from vial 1 = 13","Stock replacement: all 13 adults returned come from stock"],"rates":{},"medium_g":null,"stock":{"A":13},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:04.278219+00:00',NULL,'0a6b2af0a8bf0f4b1ed855c2');
INSERT INTO "revisions" VALUES(90,15,30,0,1,0,1,'done','started','{"L":1,"P":1,"A":1}','{"L":1,"P":1,"A":1}','{"L":1,"P":1,"A":1}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:05.627505+00:00',NULL,'41311d6cea4c205dfeeea127');
INSERT INTO "revisions" VALUES(91,15,30,14,1,1,1,'done','counted','{"L":1,"P":1,"A":1}','{"L":1,"P":1,"A":1}','{"L":1,"P":1,"A":1}','{}','{}','{"order":"Return 1 larva, 1 pupa, 1 adult.","adjust":{},"imposed":{"L":1,"P":1,"A":1},"returned":{"L":1,"P":1,"A":1},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:06.398728+00:00',NULL,'5fbd7c7aa1917044dcd7f7a0');
INSERT INTO "revisions" VALUES(92,16,31,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:10.768235+00:00',NULL,'b021b144ee4ba2abfc2e106f');
INSERT INTO "revisions" VALUES(93,16,31,14,1,1,1,'done','counted','{"L":10,"P":50,"A":90,"dead":12}','{"L":10,"P":50,"A":52}','{"L":10,"P":50,"A":52}','{"mu_a":0.5}','{"A":-38}','{"order":"Remove 38 adults. Return 10 larvae, 50 pupae, 52 adults.","adjust":{"A":-38},"imposed":{"L":10,"P":50,"A":52},"returned":{"L":10,"P":50,"A":52},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Deaths due: 100 - 50 = 50; found dead 12","Adults due: 90 live + 12 dead - 50 = 52"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:11.845702+00:00',NULL,'de9f1484fc5face66ef077f9');
INSERT INTO "revisions" VALUES(94,16,31,28,1,2,1,'done','counted','{"L":100,"P":5,"A":90,"dead":12}','{"L":100,"P":5,"A":76}','{"L":100,"P":5,"A":76}','{"mu_a":0.5}','{"A":-14}','{"order":"Remove 14 adults. Return 100 larvae, 5 pupae, 76 adults.","adjust":{"A":-14},"imposed":{"L":100,"P":5,"A":76},"returned":{"L":100,"P":5,"A":76},"steps":["Survivors due: (1 - 0.5) × 52 = 26","Deaths due: 52 - 26 = 26; found dead 12","Adults due: 90 live + 12 dead - 26 = 76"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:12.734136+00:00',NULL,'6782a097b5cf8b8a73d60c52');
INSERT INTO "revisions" VALUES(95,16,31,14,2,1,1,'void','voided','{"L":10,"P":50,"A":90,"dead":12}','{"L":10,"P":50,"A":52}','{"L":10,"P":50,"A":52}','{"mu_a":0.5}','{"A":-38}','{"order":"Remove 38 adults. Return 10 larvae, 50 pupae, 52 adults.","adjust":{"A":-38},"imposed":{"L":10,"P":50,"A":52},"returned":{"L":10,"P":50,"A":52},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Deaths due: 100 - 50 = 50; found dead 12","Adults due: 90 live + 12 dead - 50 = 52"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','to be typed again','tom','2026-12-22T11:41:13.475542+00:00',NULL,'11f11c4f61cc08e00fdc4d3a');
INSERT INTO "revisions" VALUES(96,16,31,28,2,2,1,'done','corrected','{"L":101,"P":5,"A":90,"dead":12}','{"L":101,"P":5,"A":null}','{"L":101,"P":5,"A":76}','{"mu_a":0.5}','{"A":-14}','{"order":"Remove 14 adults. Return 100 larvae, 5 pupae, 76 adults.","adjust":{"A":-14},"imposed":{"L":100,"P":5,"A":76},"returned":{"L":100,"P":5,"A":76},"steps":["Survivors due: (1 - 0.5) × 52 = 26","Deaths due: 52 - 26 = 26; found dead 12","Adults due: 90 live + 12 dead - 26 = 76"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','typo','tom','2026-12-22T11:41:15.015321+00:00',NULL,'0ca863e292d13eba5c096d93');
INSERT INTO "revisions" VALUES(97,16,31,14,3,1,1,'done','counted','{"L":11,"P":50,"A":90,"dead":12}','{"L":11,"P":50,"A":52}','{"L":11,"P":50,"A":52}','{"mu_a":0.5}','{"A":-38}','{"order":"Remove 38 adults. Return 11 larvae, 50 pupae, 52 adults.","adjust":{"A":-38},"imposed":{"L":11,"P":50,"A":52},"returned":{"L":11,"P":50,"A":52},"steps":["Survivors due: (1 - 0.5) × 100 = 50","Deaths due: 100 - 50 = 50; found dead 12","Adults due: 90 live + 12 dead - 50 = 52"],"rates":{"mu_a":0.5},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:16.784609+00:00',NULL,'c68d63e5d4a88d43630ded92');
INSERT INTO "revisions" VALUES(98,17,32,0,1,0,1,'done','imported','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,40.0,NULL,'','','','tom','2026-12-22T11:41:19.024853+00:00',NULL,'fee1a2a5d5ca94699a42ad6c');
INSERT INTO "revisions" VALUES(99,17,32,14,1,1,1,'done','imported','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"mu_a":0.5,"c_pa":0.05}',NULL,NULL,40.0,NULL,'','','','tom','2026-12-22T11:41:19.024853+00:00',NULL,'ee6ddb90f2b32884bcb4ec32');
INSERT INTO "revisions" VALUES(100,17,32,28,1,2,1,'done','imported','{"L":220,"P":8,"A":82}','{"L":220,"P":8,"A":82}','{"L":220,"P":8,"A":82}','{"mu_a":0.5,"c_pa":0.05}',NULL,NULL,40.0,NULL,'','','','tom','2026-12-22T11:41:19.024853+00:00',NULL,'4fba4029949d7737f9322380');
INSERT INTO "revisions" VALUES(101,17,32,42,1,3,1,'done','counted','{"L":50,"P":200,"A":88}','{"L":50,"P":200,"A":42}','{"L":50,"P":200,"A":42}','{"mu_a":0.5,"c_pa":0.05}','{"A":-46}','{"order":"Remove 46 adults. Return 50 larvae, 200 pupae, 42 adults.","adjust":{"A":-46},"imposed":{"L":50,"P":200,"A":42},"returned":{"L":50,"P":200,"A":42},"steps":["Survivors due: (1 - 0.5) × 82 = 41","Recruits due: 8 × exp(-0.05 × 82 / 2) = 1.03, rounded to 1","Adults due: 1 + 41 = 42; counted 88"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:19.783487+00:00',NULL,'64a2896052939a4c0ecb2ffc');
INSERT INTO "revisions" VALUES(102,17,32,56,1,4,1,'pending','counted','{"L":60,"P":40,"A":220}','{"L":60,"P":40,"A":45}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.05}',NULL,'{"order":"Remove 175 adults. Return 60 larvae, 40 pupae, 45 adults.","adjust":{"A":-175},"imposed":{"L":60,"P":40,"A":45},"returned":{"L":60,"P":40,"A":45},"steps":["Survivors due: (1 - 0.5) × 42 = 21","Recruits due: 200 × exp(-0.05 × 42) = 24.49, rounded to 24","Adults due: 24 + 21 = 45; counted 220"],"rates":{"mu_a":0.5,"c_pa":0.05},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:20.502085+00:00',NULL,'6519669a9f296559444dde41');
INSERT INTO "revisions" VALUES(103,18,33,0,1,0,1,'done','imported','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,NULL,NULL,'','','','tom','2026-12-22T11:41:21.991645+00:00',NULL,'4e8cd45e75bed6fb5f40b340');
INSERT INTO "revisions" VALUES(104,18,33,14,1,1,1,'done','imported','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"L":10,"P":200,"A":50}','{"mu_a":0.5}',NULL,NULL,NULL,NULL,'','','','tom','2026-12-22T11:41:21.991645+00:00',NULL,'fd2593a1151fa71b83a2160d');
INSERT INTO "revisions" VALUES(105,19,34,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:24.889287+00:00',NULL,'312b7ab979823e26a8c89083');
INSERT INTO "revisions" VALUES(106,19,35,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:24.889287+00:00',NULL,'ac796bd39af9b45028c50517');
INSERT INTO "revisions" VALUES(107,19,36,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:24.889287+00:00',NULL,'83e92db7e87c25ec7d5d57a3');
INSERT INTO "revisions" VALUES(108,19,37,0,1,0,1,'done','started','{"A":50}','{"A":50}','{"A":50}','{}','{}',NULL,NULL,'2026-12-22','','','','tom','2026-12-22T11:41:24.889287+00:00',NULL,'c06fa4738b5caa59182c86d5');
INSERT INTO "revisions" VALUES(109,19,34,14,1,1,1,'waiting','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":45},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2, 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:25.530354+00:00',NULL,'0493e1254f0ef7273573fa37');
INSERT INTO "revisions" VALUES(110,19,35,14,1,1,1,'waiting','counted','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":70},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 3 and 4 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3","4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:26.151437+00:00',NULL,'9454a824b2d5d899d4ee7550');
INSERT INTO "revisions" VALUES(111,19,36,14,1,1,1,'waiting','counted','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"A":90},"returned":{"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 4 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":["4"]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:26.781393+00:00',NULL,'de207d889811ad2085766c27');
INSERT INTO "revisions" VALUES(112,19,37,14,1,1,1,'pending','counted','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 3 and 1 female to vial 1. Take in 3 females from vial 3 and 1 female from vial 1. Return 47 adults.","adjust":{"A":2},"imposed":{"A":45},"returned":{"A":47},"steps":["Migration: 45 - 2 × 1 sent + 3 from vial 3 + 1 from vial 1 = 47"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:27.409831+00:00',NULL,'b876e16365ff0e55c6060066');
INSERT INTO "revisions" VALUES(113,19,34,14,2,1,1,'pending','prescribed','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 4 and 1 female to vial 2. Take in 1 female from vial 4 and 2 females from vial 2. Return 46 adults.","adjust":{"A":1},"imposed":{"A":45},"returned":{"A":46},"steps":["Migration: 45 - 2 × 1 sent + 1 from vial 4 + 2 from vial 2 = 46"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:27.411388+00:00',NULL,'93ba5baef496312b0d1684bf');
INSERT INTO "revisions" VALUES(114,19,35,14,2,1,1,'pending','prescribed','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 3. Take in 1 female from vial 1 and 3 females from vial 3. Return 70 adults.","adjust":{},"imposed":{"A":70},"returned":{"A":70},"steps":["Migration: 70 - 2 × 2 sent + 1 from vial 1 + 3 from vial 3 = 70"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:27.412661+00:00',NULL,'26f8f3ca39c7e5025c441f5a');
INSERT INTO "revisions" VALUES(115,19,36,14,2,1,1,'pending','prescribed','{"A":90}','{"A":90}','{"A":null}','{}',NULL,'{"order":"Move 3 females to vial 2 and 3 females to vial 4. Take in 2 females from vial 2 and 1 female from vial 4. Return 87 adults.","adjust":{"A":-3},"imposed":{"A":90},"returned":{"A":87},"steps":["Migration: 90 - 2 × 3 sent + 2 from vial 2 + 1 from vial 4 = 87"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:27.413567+00:00',NULL,'8367cdffb69745f1e4f86766');
INSERT INTO "revisions" VALUES(116,19,36,14,3,1,1,'done','confirmed','{"A":90}','{"A":90}','{"A":87}','{}','{"A":-3}','{"order":"Move 3 females to vial 2 and 3 females to vial 4. Take in 2 females from vial 2 and 1 female from vial 4. Return 87 adults.","adjust":{"A":-3},"imposed":{"A":90},"returned":{"A":87},"steps":["Migration: 90 - 2 × 3 sent + 2 from vial 2 + 1 from vial 4 = 87"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:28.015252+00:00',NULL,'1235fd496d58083193f002ef');
INSERT INTO "revisions" VALUES(117,19,35,14,3,1,1,'pending','prescribed','{"A":70}','{"A":70}','{"A":null}','{}',NULL,'{"order":"Move 2 females to vial 1 and 2 females to vial 4. Take in 1 female from vial 1 and 1 female from vial 4. Return 68 adults.","adjust":{"A":-2},"imposed":{"A":70},"returned":{"A":68},"steps":["Migration: 70 - 2 × 2 sent + 1 from vial 1 + 1 from vial 4 = 68"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:29.255151+00:00',NULL,'20d81fceaefddc2431e566b5');
INSERT INTO "revisions" VALUES(118,19,37,14,2,1,1,'pending','prescribed','{"A":45}','{"A":45}','{"A":null}','{}',NULL,'{"order":"Move 1 female to vial 2 and 1 female to vial 1. Take in 2 females from vial 2 and 1 female from vial 1. Return 46 adults.","adjust":{"A":1},"imposed":{"A":45},"returned":{"A":46},"steps":["Migration: 45 - 2 × 1 sent + 2 from vial 2 + 1 from vial 1 = 46"],"rates":{},"medium_g":null,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',NULL,'2026-12-22','tom','','','tom','2026-12-22T11:41:29.256977+00:00',NULL,'6a39fd64f94b628abe70c7f7');
INSERT INTO "revisions" VALUES(119,20,38,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'37f970610bc4d890a1010daf');
INSERT INTO "revisions" VALUES(120,20,38,14,1,1,1,'done','simulated','{"L":7,"P":194,"A":98,"dead":0}','{"L":7,"P":194,"A":4}','{"L":7,"P":194,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-94}','{"order":"Remove 94 adults. Return 7 larvae, 194 pupae, 4 adults.","adjust":{"A":-94},"imposed":{"L":7,"P":194,"A":4},"returned":{"L":7,"P":194,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 98"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'66de43b7fd6dcb1c3b6cf700');
INSERT INTO "revisions" VALUES(121,20,38,28,1,2,1,'done','simulated','{"L":20,"P":5,"A":194,"dead":0}','{"L":20,"P":5,"A":48}','{"L":20,"P":5,"A":48}','{"mu_a":0.96,"c_pa":0.35}','{"A":-146}','{"order":"Remove 146 adults. Return 20 larvae, 5 pupae, 48 adults.","adjust":{"A":-146},"imposed":{"L":20,"P":5,"A":48},"returned":{"L":20,"P":5,"A":48},"steps":["Survivors due: (1 - 0.96) × 4 = 0.16, rounded to 0","Recruits due: 194 × exp(-0.35 × 4) = 47.84, rounded to 48","Adults due: 48 + 0 = 48; counted 194"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'3badff1df43226088f763747');
INSERT INTO "revisions" VALUES(122,20,38,42,1,3,1,'done','simulated','{"L":154,"P":20,"A":52,"dead":0}','{"L":154,"P":20,"A":2}','{"L":154,"P":20,"A":2}','{"mu_a":0.96,"c_pa":0.35}','{"A":-50}','{"order":"Remove 50 adults. Return 154 larvae, 20 pupae, 2 adults.","adjust":{"A":-50},"imposed":{"L":154,"P":20,"A":2},"returned":{"L":154,"P":20,"A":2},"steps":["Survivors due: (1 - 0.96) × 48 = 1.92, rounded to 2","Recruits due: 5 × exp(-0.35 × 48) = 0.00, rounded to 0","Adults due: 0 + 2 = 2; counted 52"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-16','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'11a004f198e71820e0d1ed56');
INSERT INTO "revisions" VALUES(123,20,38,56,1,4,1,'done','simulated','{"L":0,"P":123,"A":22,"dead":0}','{"L":0,"P":123,"A":10}','{"L":0,"P":123,"A":10}','{"mu_a":0.96,"c_pa":0.35}','{"A":-12}','{"order":"Remove 12 adults. Return 0 larvae, 123 pupae, 10 adults.","adjust":{"A":-12},"imposed":{"L":0,"P":123,"A":10},"returned":{"L":0,"P":123,"A":10},"steps":["Survivors due: (1 - 0.96) × 2 = 0.08, rounded to 0","Recruits due: 20 × exp(-0.35 × 2) = 9.93, rounded to 10","Adults due: 10 + 0 = 10; counted 22"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-02','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'a9df5ee0d1f637864cbf0fcd');
INSERT INTO "revisions" VALUES(124,20,38,70,1,5,1,'done','simulated','{"L":146,"P":0,"A":125,"dead":0}','{"L":146,"P":0,"A":4}','{"L":146,"P":0,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-121}','{"order":"Remove 121 adults. Return 146 larvae, 0 pupae, 4 adults.","adjust":{"A":-121},"imposed":{"L":146,"P":0,"A":4},"returned":{"L":146,"P":0,"A":4},"steps":["Survivors due: (1 - 0.96) × 10 = 0.40, rounded to 0","Recruits due: 123 × exp(-0.35 × 10) = 3.71, rounded to 4","Adults due: 4 + 0 = 4; counted 125"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-16','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'545b41e172b00774e547ec78');
INSERT INTO "revisions" VALUES(125,20,38,84,1,6,1,'done','simulated','{"L":0,"P":113,"A":4,"dead":0}','{"L":0,"P":113,"A":0}','{"L":0,"P":113,"A":0}','{"mu_a":0.96,"c_pa":0.35}','{"A":-4}','{"order":"Remove 4 adults. Return 0 larvae, 113 pupae, 0 adults.","adjust":{"A":-4},"imposed":{"L":0,"P":113,"A":0},"returned":{"L":0,"P":113,"A":0},"steps":["Survivors due: (1 - 0.96) × 4 = 0.16, rounded to 0","Recruits due: 0 × exp(-0.35 × 4) = 0","Adults due: 0 + 0 = 0; counted 4"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-30','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'5b10530b83a20cc9106d60a5');
INSERT INTO "revisions" VALUES(126,20,38,98,1,7,1,'done','simulated','{"L":0,"P":0,"A":116,"dead":0}','{"L":0,"P":0,"A":113}','{"L":0,"P":0,"A":113}','{"mu_a":0.96,"c_pa":0.35}','{"A":-3}','{"order":"Remove 3 adults. Return 0 larvae, 0 pupae, 113 adults.","adjust":{"A":-3},"imposed":{"L":0,"P":0,"A":113},"returned":{"L":0,"P":0,"A":113},"steps":["Survivors due: (1 - 0.96) × 0 = 0","Recruits due: 113 × exp(-0.35 × 0) = 113","Adults due: 113 + 0 = 113; counted 116"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-13','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'650d8e1e0c9d9bf345401919');
INSERT INTO "revisions" VALUES(127,20,38,112,1,8,1,'done','simulated','{"L":232,"P":0,"A":111,"dead":0}','{"L":232,"P":0,"A":5}','{"L":232,"P":0,"A":5}','{"mu_a":0.96,"c_pa":0.35}','{"A":-106}','{"order":"Remove 106 adults. Return 232 larvae, 0 pupae, 5 adults.","adjust":{"A":-106},"imposed":{"L":232,"P":0,"A":5},"returned":{"L":232,"P":0,"A":5},"steps":["Survivors due: (1 - 0.96) × 113 = 4.52, rounded to 5","Recruits due: 0 × exp(-0.35 × 113) = 0","Adults due: 0 + 5 = 5; counted 111"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-27','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'0a09adc642b1a754a38a6327');
INSERT INTO "revisions" VALUES(128,20,39,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'5c9981412a6d34ad4049e097');
INSERT INTO "revisions" VALUES(129,20,39,14,1,1,1,'done','simulated','{"L":5,"P":208,"A":102,"dead":1}','{"L":5,"P":208,"A":4}','{"L":5,"P":208,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-98}','{"order":"Remove 98 adults. Return 5 larvae, 208 pupae, 4 adults.","adjust":{"A":-98},"imposed":{"L":5,"P":208,"A":4},"returned":{"L":5,"P":208,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 102"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'a41824182860eafcf2d9480c');
INSERT INTO "revisions" VALUES(130,20,39,28,1,2,1,'done','simulated','{"L":40,"P":4,"A":213,"dead":0}','{"L":40,"P":4,"A":51}','{"L":40,"P":4,"A":51}','{"mu_a":0.96,"c_pa":0.35}','{"A":-162}','{"order":"Remove 162 adults. Return 40 larvae, 4 pupae, 51 adults.","adjust":{"A":-162},"imposed":{"L":40,"P":4,"A":51},"returned":{"L":40,"P":4,"A":51},"steps":["Survivors due: (1 - 0.96) × 4 = 0.16, rounded to 0","Recruits due: 208 × exp(-0.35 × 4) = 51.29, rounded to 51","Adults due: 51 + 0 = 51; counted 213"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'75999bad8b2a5a847676634f');
INSERT INTO "revisions" VALUES(131,20,39,42,1,3,1,'done','simulated','{"L":117,"P":34,"A":55,"dead":1}','{"L":117,"P":34,"A":2}','{"L":117,"P":34,"A":2}','{"mu_a":0.96,"c_pa":0.35}','{"A":-53}','{"order":"Remove 53 adults. Return 117 larvae, 34 pupae, 2 adults.","adjust":{"A":-53},"imposed":{"L":117,"P":34,"A":2},"returned":{"L":117,"P":34,"A":2},"steps":["Survivors due: (1 - 0.96) × 51 = 2.04, rounded to 2","Recruits due: 4 × exp(-0.35 × 51) = 0.00, rounded to 0","Adults due: 0 + 2 = 2; counted 55"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-16','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'d8206592f2779fc77dc6d611');
INSERT INTO "revisions" VALUES(132,20,39,56,1,4,1,'done','simulated','{"L":0,"P":94,"A":37,"dead":0}','{"L":0,"P":94,"A":17}','{"L":0,"P":94,"A":17}','{"mu_a":0.96,"c_pa":0.35}','{"A":-20}','{"order":"Remove 20 adults. Return 0 larvae, 94 pupae, 17 adults.","adjust":{"A":-20},"imposed":{"L":0,"P":94,"A":17},"returned":{"L":0,"P":94,"A":17},"steps":["Survivors due: (1 - 0.96) × 2 = 0.08, rounded to 0","Recruits due: 34 × exp(-0.35 × 2) = 16.88, rounded to 17","Adults due: 17 + 0 = 17; counted 37"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-02','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'076d9b03ef0a8025d54a8f5b');
INSERT INTO "revisions" VALUES(133,20,39,70,1,5,1,'done','simulated','{"L":140,"P":0,"A":106,"dead":0}','{"L":140,"P":0,"A":1}','{"L":140,"P":0,"A":1}','{"mu_a":0.96,"c_pa":0.35}','{"A":-105}','{"order":"Remove 105 adults. Return 140 larvae, 0 pupae, 1 adult.","adjust":{"A":-105},"imposed":{"L":140,"P":0,"A":1},"returned":{"L":140,"P":0,"A":1},"steps":["Survivors due: (1 - 0.96) × 17 = 0.68, rounded to 1","Recruits due: 94 × exp(-0.35 × 17) = 0.24, rounded to 0","Adults due: 0 + 1 = 1; counted 106"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-16','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'679ba5794f9a6604cafaf55f');
INSERT INTO "revisions" VALUES(134,20,39,84,1,6,1,'done','simulated','{"L":8,"P":119,"A":1,"dead":0}','{"L":8,"P":119,"A":0}','{"L":8,"P":119,"A":0}','{"mu_a":0.96,"c_pa":0.35}','{"A":-1}','{"order":"Remove 1 adult. Return 8 larvae, 119 pupae, 0 adults.","adjust":{"A":-1},"imposed":{"L":8,"P":119,"A":0},"returned":{"L":8,"P":119,"A":0},"steps":["Survivors due: (1 - 0.96) × 1 = 0.04, rounded to 0","Recruits due: 0 × exp(-0.35 × 1) = 0","Adults due: 0 + 0 = 0; counted 1"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-30','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'a686d5a7204dcb7ab6f62a60');
INSERT INTO "revisions" VALUES(135,20,39,98,1,7,1,'done','simulated','{"L":0,"P":8,"A":116,"dead":0}','{"L":0,"P":8,"A":119}','{"L":0,"P":8,"A":119}','{"mu_a":0.96,"c_pa":0.35}','{"A":3}','{"order":"Add 3 adults from stock. Return 0 larvae, 8 pupae, 119 adults.","adjust":{"A":3},"imposed":{"L":0,"P":8,"A":119},"returned":{"L":0,"P":8,"A":119},"steps":["Survivors due: (1 - 0.96) × 0 = 0","Recruits due: 119 × exp(-0.35 × 0) = 119","Adults due: 119 + 0 = 119; counted 116"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{"A":3},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-13','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'4122d9cde34a778edc08d242');
INSERT INTO "revisions" VALUES(136,20,39,112,1,8,1,'done','simulated','{"L":251,"P":0,"A":123,"dead":2}','{"L":251,"P":0,"A":5}','{"L":251,"P":0,"A":5}','{"mu_a":0.96,"c_pa":0.35}','{"A":-118}','{"order":"Remove 118 adults. Return 251 larvae, 0 pupae, 5 adults.","adjust":{"A":-118},"imposed":{"L":251,"P":0,"A":5},"returned":{"L":251,"P":0,"A":5},"steps":["Survivors due: (1 - 0.96) × 119 = 4.76, rounded to 5","Recruits due: 8 × exp(-0.35 × 119) = 0.00, rounded to 0","Adults due: 0 + 5 = 5; counted 123"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-27','','','','tom','2026-12-22T11:41:31.281688+00:00',NULL,'d7e6407bf7d53f13ab0db161');
INSERT INTO "revisions" VALUES(137,20,38,14,2,1,1,'done','corrected','{"L":7,"P":194,"A":108,"dead":0}','{"L":7,"P":194,"A":4}','{"L":7,"P":194,"A":14}','{"mu_a":0.96,"c_pa":0.35}','{"A":-94}','{"order":"Remove 94 adults. Return 7 larvae, 194 pupae, 4 adults.","adjust":{"A":-94},"imposed":{"L":7,"P":194,"A":4},"returned":{"L":7,"P":194,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 98"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','','','misread','tom','2026-12-22T11:41:31.292364+00:00',NULL,'70ecc76ed8ad0720d75c6683');
INSERT INTO "revisions" VALUES(138,20,39,56,2,4,1,'done','corrected','{"L":0,"P":994,"A":37,"dead":0}','{"L":0,"P":994,"A":17}','{"L":0,"P":994,"A":17}','{"mu_a":0.96,"c_pa":0.35}','{"A":-20}','{"order":"Remove 20 adults. Return 0 larvae, 94 pupae, 17 adults.","adjust":{"A":-20},"imposed":{"L":0,"P":94,"A":17},"returned":{"L":0,"P":94,"A":17},"steps":["Survivors due: (1 - 0.96) × 2 = 0.08, rounded to 0","Recruits due: 34 × exp(-0.35 × 2) = 16.88, rounded to 17","Adults due: 17 + 0 = 17; counted 37"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-02','','','a second sheet','tom','2026-12-22T11:41:31.301256+00:00',NULL,'b7742d66c3d9d73d89606619');
CREATE TABLE trail (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER, 
	day INTEGER, 
	action TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_trail PRIMARY KEY (id), 
	CONSTRAINT fk_trail_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_trail_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "trail" VALUES(1,1,NULL,NULL,'created','2 cultures under the protocol hab, with seed 1','','tom','2026-12-22T11:39:38.945892+00:00');
INSERT INTO "trail" VALUES(2,2,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:39:44.538080+00:00');
INSERT INTO "trail" VALUES(3,2,NULL,28,'amended','protocol version 2, from week 4','more flour','tom','2026-12-22T11:39:46.341293+00:00');
INSERT INTO "trail" VALUES(4,3,NULL,NULL,'created','1 culture under the protocol irr, with seed 1','','tom','2026-12-22T11:39:51.177507+00:00');
INSERT INTO "trail" VALUES(5,4,NULL,NULL,'created','4 cultures under the protocol ring, with seed 1','','tom','2026-12-22T11:39:58.943183+00:00');
INSERT INTO "trail" VALUES(6,4,8,14,'marked','lost from week 2','gone','tom','2026-12-22T11:40:03.030246+00:00');
INSERT INTO "trail" VALUES(7,4,8,NULL,'marked','active','found','tom','2026-12-22T11:40:06.671950+00:00');
INSERT INTO "trail" VALUES(8,5,NULL,NULL,'created','4 cultures under the protocol ring, with seed 1','','tom','2026-12-22T11:40:12.135743+00:00');
INSERT INTO "trail" VALUES(9,6,NULL,NULL,'created','4 cultures under the protocol ring, with seed 1','','tom','2026-12-22T11:40:23.717849+00:00');
INSERT INTO "trail" VALUES(10,6,13,28,'marked','lost from week 4','dropped on the floor','tom','2026-12-22T11:40:26.184793+00:00');
INSERT INTO "trail" VALUES(11,7,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:40:29.622481+00:00');
INSERT INTO "trail" VALUES(12,8,NULL,NULL,'created','2 cultures under the protocol c, with seed 1','','tom','2026-12-22T11:40:33.861203+00:00');
INSERT INTO "trail" VALUES(13,8,NULL,NULL,'imported','1 census added from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','','tom','2026-12-22T11:40:34.606720+00:00');
INSERT INTO "trail" VALUES(14,8,NULL,NULL,'imported','1 census added from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','','tom','2026-12-22T11:40:36.565224+00:00');
INSERT INTO "trail" VALUES(15,9,NULL,NULL,'created','2 cultures under the protocol c, with seed 1','','tom','2026-12-22T11:40:38.905255+00:00');
INSERT INTO "trail" VALUES(16,9,NULL,NULL,'imported','1 census added from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','','tom','2026-12-22T11:40:39.664526+00:00');
INSERT INTO "trail" VALUES(17,9,NULL,NULL,'imported','0 censuses added and 1 corrected from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','they were as counted','tom','2026-12-22T11:40:40.629597+00:00');
INSERT INTO "trail" VALUES(18,9,NULL,NULL,'imported','0 censuses added and 1 corrected from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','they were as counted','tom','2026-12-22T11:40:41.744617+00:00');
INSERT INTO "trail" VALUES(19,10,NULL,NULL,'created','2 cultures under the protocol c, with seed 1','','tom','2026-12-22T11:40:44.444867+00:00');
INSERT INTO "trail" VALUES(20,10,NULL,NULL,'imported','1 census added from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','','tom','2026-12-22T11:40:45.631398+00:00');
INSERT INTO "trail" VALUES(21,10,NULL,NULL,'imported','0 censuses added and 1 corrected from a.csv (SHA-256 3e98527a72b5ba590d8e91a1ab7e2f85a5ad4199aa332d912c26878804087754)','they were as returned','tom','2026-12-22T11:40:46.651234+00:00');
INSERT INTO "trail" VALUES(22,11,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:40:49.335736+00:00');
INSERT INTO "trail" VALUES(23,12,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:40:54.739193+00:00');
INSERT INTO "trail" VALUES(24,13,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:40:59.202522+00:00');
INSERT INTO "trail" VALUES(25,13,NULL,294,'amended','protocol version 2, from week 42','typo','tom','2026-12-22T11:40:59.916107+00:00');
INSERT INTO "trail" VALUES(26,14,NULL,NULL,'created','3 cultures under the protocol r, with seed 1','','tom','2026-12-22T11:41:02.068563+00:00');
INSERT INTO "trail" VALUES(27,15,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:41:05.626672+00:00');
INSERT INTO "trail" VALUES(28,16,NULL,NULL,'created','1 culture under the protocol p, with seed 1','','tom','2026-12-22T11:41:10.766994+00:00');
INSERT INTO "trail" VALUES(29,17,NULL,NULL,'imported','3 censuses added from a.csv (SHA-256 78380dd29d2fbdde42f5fef0574ff5efe8c901a6fa94e43575a691444062ec56)','','tom','2026-12-22T11:41:19.023225+00:00');
INSERT INTO "trail" VALUES(30,18,NULL,NULL,'imported','2 censuses added from a.csv (SHA-256 1cf8c6cf13b3057e3345b31564fcb71b0aa6699016328d7a488242f8e7af6586)','','tom','2026-12-22T11:41:21.989967+00:00');
INSERT INTO "trail" VALUES(31,19,NULL,NULL,'created','4 cultures under the protocol r, with seed 1','','tom','2026-12-22T11:41:24.888342+00:00');
INSERT INTO "trail" VALUES(32,19,36,14,'marked','lost from week 2','dropped','tom','2026-12-22T11:41:29.247273+00:00');
INSERT INTO "trail" VALUES(33,20,NULL,NULL,'simulated','by the lpa model with chaos-2001-cls; sqrt noise; on the lattice; seed 3.','','tom','2026-12-22T11:41:31.280868+00:00');
INSERT INTO "trail" VALUES(34,20,38,14,'flag accepted','forecast: P 194 counted, 250 expected (233 to 268). Forecast from fit 1.','as it was done','tom','2026-12-22T11:41:31.419279+00:00');
INSERT INTO "trail" VALUES(35,20,38,84,'flag resolved','drift: Pupae ran 22% below the forecast at 5 censuses since week 2. Forecast from fit 1.','sheet checked','tom','2026-12-22T11:41:31.437882+00:00');
CREATE INDEX ix_events_date ON events (date);
CREATE INDEX ix_fits_experiment_id ON fits (experiment_id);
CREATE INDEX ix_imports_experiment_id ON imports (experiment_id);
CREATE INDEX ix_flag_decisions_experiment_id_day ON flag_decisions (experiment_id, day);
CREATE INDEX ix_revisions_experiment_id_day ON revisions (experiment_id, day);
CREATE INDEX ix_trail_experiment_id ON trail (experiment_id);
CREATE TRIGGER protocol_versions_no_update BEFORE UPDATE ON protocol_versions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER protocol_versions_no_delete BEFORE DELETE ON protocol_versions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER protocol_versions_no_replace BEFORE INSERT ON protocol_versions WHEN EXISTS (SELECT 1 FROM protocol_versions WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM protocol_versions WHERE experiment_id = NEW.experiment_id AND version = NEW.version) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_update BEFORE UPDATE ON revisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_delete BEFORE DELETE ON revisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_replace BEFORE INSERT ON revisions WHEN EXISTS (SELECT 1 FROM revisions WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM revisions WHERE culture_id = NEW.culture_id AND day = NEW.day AND revision = NEW.revision) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_update BEFORE UPDATE ON trail BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_delete BEFORE DELETE ON trail BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_replace BEFORE INSERT ON trail WHEN EXISTS (SELECT 1 FROM trail WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER fits_no_update BEFORE UPDATE ON fits BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER fits_no_delete BEFORE DELETE ON fits BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER fits_no_replace BEFORE INSERT ON fits WHEN EXISTS (SELECT 1 FROM fits WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_update BEFORE UPDATE ON flag_decisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_delete BEFORE DELETE ON flag_decisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_replace BEFORE INSERT ON flag_decisions WHEN EXISTS (SELECT 1 FROM flag_decisions WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_update BEFORE UPDATE ON imports BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_delete BEFORE DELETE ON imports BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_replace BEFORE INSERT ON imports WHEN EXISTS (SELECT 1 FROM imports WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
COMMIT;
