BEGIN TRANSACTION;
CREATE TABLE "accounts" (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	active BOOLEAN NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_accounts PRIMARY KEY (id), 
	CONSTRAINT uq_accounts_name UNIQUE (name), 
	CONSTRAINT ck_accounts_role CHECK (role IN ('viewer', 'technician', 'scientist', 'admin'))
);
INSERT INTO "accounts" VALUES(1,'Zoë','scientist','$argon2id$v=19$m=65536,t=3,p=4$9z7qsUEjx89dzrM3zdljdw$Wg11WYe7q+ak2yqWeKr+auzFb4f3iCLmaU62kHHhQsI',1,'tech','2026-12-24T12:16:17.960855+00:00');
INSERT INTO "accounts" VALUES(2,'keeper','admin','$argon2id$v=19$m=65536,t=3,p=4$xIfHRjsmctxru7+EnXnsrQ$Ks2+Mce6dIpWeSt0uX2RM0oWt+nNEkwTilNWCezsU2Q',1,'tech','2026-12-24T12:16:18.675842+00:00');
CREATE TABLE chores_done (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER NOT NULL, 
	day INTEGER NOT NULL, 
	chore TEXT NOT NULL, 
	date DATE NOT NULL, 
	skipped BOOLEAN NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_chores_done PRIMARY KEY (id), 
	CONSTRAINT fk_chores_done_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_chores_done_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "chores_done" VALUES(1,3,7,1,'Add yeast','2026-01-06',0,'tech','2026-12-24T12:16:15.678325+00:00');
INSERT INTO "chores_done" VALUES(2,3,8,1,'Add yeast','2026-01-06',0,'tech','2026-12-24T12:16:15.678325+00:00');
INSERT INTO "chores_done" VALUES(3,3,9,1,'Add yeast','2026-01-06',0,'tech','2026-12-24T12:16:15.678325+00:00');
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
INSERT INTO "credentials" VALUES(1,1,'token','a script','211b4b5c91a3a26629000e0b199bb3250f7c53f947ab77c0b826d22bdadc553f',NULL,'tech','2026-12-24T12:16:17.984046+00:00');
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
	until_day INTEGER, block TEXT, first_day INTEGER DEFAULT '0' NOT NULL, replaces TEXT, suspect_from INTEGER, landscape TEXT, patch INTEGER, withdrawn BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT pk_cultures PRIMARY KEY (id), 
	CONSTRAINT ck_cultures_status CHECK (status IN ('active', 'lost', 'contaminated', 'ended')), 
	CONSTRAINT fk_cultures_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_cultures_experiment_id_name UNIQUE (experiment_id, name)
);
INSERT INTO "cultures" VALUES(1,1,'1','control','active',1,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(2,1,'2','control','active',2,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(3,1,'3','control','active',3,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(4,2,'1','control','active',1,0,0,'1',NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(5,2,'2','control','active',2,0,0,'1',NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(6,2,'3','control','lost',3,0,0,'1',14,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(7,3,'1','control','active',1,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(8,3,'2','control','active',2,0,0,NULL,NULL,NULL,0,NULL,14,NULL,NULL,0);
INSERT INTO "cultures" VALUES(9,3,'3','control','lost',3,0,0,NULL,14,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(10,3,'4','control','active',3,0,0,NULL,NULL,NULL,28,'3',NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(11,4,'1','control','active',1,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(12,4,'2','control','active',2,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "cultures" VALUES(13,5,'007','control','active',1,0,0,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,0);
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
INSERT INTO "events" VALUES(1,NULL,'2026-01-20','temperature','the incubator''s door was ajar',29.5,'tech','2026-12-24T12:16:17.409612+00:00');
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
INSERT INTO "experiments" VALUES(1,'bench','2026-01-05',1,0,0,'7ca71dd31b73c64f','tech','2026-12-24T12:16:14.064186+00:00');
INSERT INTO "experiments" VALUES(2,'ring','2026-01-05',1,0,0,'216fb8f484262900','tech','2026-12-24T12:16:15.254884+00:00');
INSERT INTO "experiments" VALUES(3,'weighed','2026-01-05',1,0,0,'c80b8b422df6a36b','tech','2026-12-24T12:16:15.595944+00:00');
INSERT INTO "experiments" VALUES(4,'simulated','2026-01-05',1,1,1,'7c230fa5cd13afa6','tech','2026-12-24T12:16:16.364226+00:00');
INSERT INTO "experiments" VALUES(5,'old',NULL,0,0,0,'53e60a5bcec93b2d','tech','2026-12-24T12:16:17.351848+00:00');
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
INSERT INTO "fits" VALUES(1,4,'lpa','0.1.0',NULL,'tech','2026-12-24T12:16:17.264716+00:00','{"":{"name":"the fit to simulated","model":"lpa","values":{"b":10.474784519036486,"c_el":0.017113667617774057,"c_ea":0.012820332123838107,"c_pa":0.0049496910382729456,"mu_l":0.22369840215557102,"mu_a":0.008634538152610442},"noise":{"kind":"sqrt","control":[[1.0535666488363333,0.14876982212186854,0.030536943507220173],[0.14876982212186854,0.29714953302542096,-0.0014952768431680807],[0.030536943507220173,-0.0014952768431680807,0.009775178495365919]],"manipulated":null},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 20 transitions of 2 cultures","imposed":[],"borrowed":{},"inferred":[],"assumed":[],"example":false,"transitions":{"control":20,"manipulated":0},"edition":1}}','{"model":"lpa","noise":"sqrt","method":"cls","cultures":[],"ci":null,"stage":null,"fix":{},"by":null,"separate":[],"exclude":[],"withhold":[],"use_withheld":false,"use_dead":true,"refits":2000,"seed":1,"checks":false,"from_day":null,"to_day":null,"counting_error":null,"variation":null,"estimate_delay":false}','{"experiment":"simulated","simulated":true,"stages":["L","P","A"],"interval_days":14.0,"parameters":{"b":{"name":"b","level":null,"status":"estimated","estimate":10.474784519036486,"se":1.3534501208522605,"low":null,"high":null,"meaning":"larvae recruited per adult without cannibalism","by_bottle":false},"c_el":{"name":"c_el","level":null,"status":"estimated","estimate":0.017113667617774057,"se":0.0029020202110891396,"low":null,"high":null,"meaning":"cannibalism of eggs by larvae","by_bottle":false},"c_ea":{"name":"c_ea","level":null,"status":"estimated","estimate":0.012820332123838107,"se":0.0006977662892076798,"low":null,"high":null,"meaning":"cannibalism of eggs by adults","by_bottle":false},"c_pa":{"name":"c_pa","level":null,"status":"estimated","estimate":0.0049496910382729456,"se":0.0001746205761554506,"low":null,"high":null,"meaning":"cannibalism of pupae by adults","by_bottle":false},"mu_l":{"name":"mu_l","level":null,"status":"estimated","estimate":0.22369840215557102,"se":0.026561357282459317,"low":null,"high":null,"meaning":"larval mortality","by_bottle":false},"mu_a":{"name":"mu_a","level":null,"status":"from the dead","estimate":0.008634538152610442,"se":0.0023339159782253187,"low":null,"high":null,"meaning":"adult mortality","by_bottle":true}},"loglik":-21.82201358738267,"loglik_counts":null,"free":12,"converged":true,"transitions":20,"partial":0,"left_out":{},"sigma":{"kind":"sqrt","control":[[0.8900585002566368,0.1326848600634038,0.02727309612801942],[0.1326848600634038,0.27978960059890157,-0.001409874560842876],[0.02727309612801942,-0.001409874560842876,0.009229664481221915]],"manipulated":null},"sets":{"":{"name":"the fit to simulated","model":"lpa","values":{"b":10.474784519036486,"c_el":0.017113667617774057,"c_ea":0.012820332123838107,"c_pa":0.0049496910382729456,"mu_l":0.22369840215557102,"mu_a":0.008634538152610442},"noise":{"kind":"sqrt","control":[[1.0535666488363333,0.14876982212186854,0.030536943507220173],[0.14876982212186854,0.29714953302542096,-0.0014952768431680807],[0.030536943507220173,-0.0014952768431680807,0.009775178495365919]],"manipulated":null},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 20 transitions of 2 cultures","imposed":[],"borrowed":{},"inferred":[],"assumed":[],"example":false}},"unknowns":["b","c_el","c_ea","c_pa","mu_l","mu_a"],"theta":[10.474784519036486,0.017113667617774057,0.012820332123838107,0.0049496910382729456,0.22369840215557102,0.008634538152610442],"theta_covariance":[[1.8318272296349982,-0.0010337551063993179,0.0008533947031512959,-8.936963248252353e-05,-0.0009938821073972803,0.0],[-0.0010337551063993179,8.421721305569855e-06,-9.355628820290754e-07,-6.43302478102647e-08,1.781754537374269e-05,0.0],[0.0008533947031512957,-9.355628820290756e-07,4.868777943546554e-07,-1.2000865471990152e-08,-9.049278128930287e-07,0.0],[-8.936963248252357e-05,-6.433024781026468e-08,-1.2000865471990154e-08,3.049234561686153e-08,8.555349361500895e-10,-5.369250730562588e-08],[-0.000993882107397281,1.781754537374269e-05,-9.049278128930296e-07,8.555349361500895e-10,0.0007055057006864546,0.0],[0.0,0.0,0.0,-5.369250730562588e-08,0.0,5.4471637934154455e-06]],"levels":{},"warnings":[],"profiles":{},"bootstrap":null,"checks":[],"withheld_scores":[],"one_out_scores":[],"sharing":null,"version":"0.1.0","contrasts":[],"between_bottles":[{"parameter":"b","sd":0.0,"low":0.0,"high":24.690743008856224,"cv":0.0,"p":0.6851400294256771,"bottles":2},{"parameter":"c_el","sd":0.0,"low":0.0,"high":0.07494311166645838,"cv":0.0,"p":0.5667654243652493,"bottles":2},{"parameter":"c_ea","sd":0.0,"low":0.0,"high":0.0047755693626691815,"cv":0.0,"p":0.8769954982954761,"bottles":2},{"parameter":"c_pa","sd":0.0,"low":0.0,"high":0.0032697327076706526,"cv":0.0,"p":0.6749617618883197,"bottles":2},{"parameter":"mu_l","sd":0.0,"low":0.0,"high":1.0439854982429375,"cv":0.0,"p":0.3834881792450442,"bottles":2},{"parameter":"mu_a","sd":0.0027309599806815237,"low":0.0,"high":0.10531913400555054,"cv":0.3162832721812555,"p":0.07504682765235704,"bottles":2}],"counting_error":null,"equations":["L'' = b A exp(-(c_el L + c_ea A) / V)","P'' = (1 - mu_l) L","A'' = P exp(-c_pa A / V) + (1 - mu_a) A"],"assumptions":["The feeding larval stage and the pupal stage each last one step of 14 days.","Cannibals meet their prey at random in well-mixed medium, and no other loss depends on crowding.","Fecundity and mortality do not change with an adult''s age, or over the experiment.","One step of the model runs from what was returned to a bottle to its census 14 days later.","mu_a is the share of the animals returned that were found dead at the next census.","The values are constant in time, and the same in all cultures.","Noise is Gaussian on the square roots of the counts, and independent from one step to the next.","For standard errors, intervals and tests, a count of 0 stands for any value below a half.","Counts are taken as exact."],"edition":1,"variant":"","replicates":"cultures","uncertainty":{"labels":["b","c_el","c_ea","c_pa","mu_l","mu_a"],"centre":[10.474171932750883,0.017121268509697956,0.012819628074394122,0.004949691038272956,0.22369840215557107,0.008634538152610442],"covariance":[[1.8318272296349982,-0.0010337551063993179,0.0008533947031512959,-8.936963248252353e-05,-0.0009938821073972803,0.0],[-0.0010337551063993179,8.421721305569855e-06,-9.355628820290754e-07,-6.43302478102647e-08,1.781754537374269e-05,0.0],[0.0008533947031512957,-9.355628820290756e-07,4.868777943546554e-07,-1.2000865471990152e-08,-9.049278128930287e-07,0.0],[-8.936963248252357e-05,-6.433024781026468e-08,-1.2000865471990154e-08,3.049234561686153e-08,8.555349361500895e-10,-5.369250730562588e-08],[-0.000993882107397281,1.781754537374269e-05,-9.049278128930296e-07,8.555349361500895e-10,0.0007055057006864546,0.0],[0.0,0.0,0.0,-5.369250730562588e-08,0.0,5.4471637934154455e-06]],"freedom":[3.2938105957084196,5.35091302080313,9.848334700614252,4.981312494695557,8.108378500850385,1.0]},"pooled_uncertainty":null,"predicted":[[4.02969610038874,283.18262470034074,0.6489185972974981,123.08460486330704,10.795423236909231,56.007337137347946,24.87355426887283,46.308496108757986,27.343908092156237,22.873351910916515,4.02969610038874,282.2896256674844,1.174263031403298,146.29901237635423,8.591449945397157,49.46058552588478,29.455082514380585,33.06210898644556,36.20514746754939,33.48394336424046],[194.07539946110725,0.776301597844429,237.54828894039528,null,84.61687416504276,11.644523967666435,41.14398468575474,11.644523967666435,30.27576231593273,38.81507989222145,194.07539946110725,0.776301597844429,219.6933521899734,1.552603195688858,100.91920771977577,19.407539946110724,32.604667109466014,25.617952728866157,20.183841543955154,23.28904793533287],[102.18449488971537,230.0394591514052,232.29356033643035,301.998271771913,293.4441767068273,312.103328398465,308.7151196545807,319.5521267766739,322.4093150505303,326.27551432448035,102.18449488971537,205.89596930697408,208.89405578502397,284.06767437473667,279.8126919024558,310.8539303302344,311.31793380516126,317.5379754761981,320.22736009414314,322.0189356066648]],"normal_scores":[[-1.0557984914249237,0.6980136696213021,-2.078855663181887,-0.6873650871090791,0.6178859383454984,-0.21401122882234838,-1.1694431275764077,-0.588210748143236,1.934384481723624,0.22879175568127733,-1.0557984914249237,0.02212049193883177,0.34828290312925336,-0.728808261927122,2.1736453513231284,-0.5795176398264986,0.3336289073582945,-0.6832339654478177,-0.5667399231556571,1.781822332652025],[1.2514814608788505,0.2243305226173101,-0.7783297681829402,null,1.130358044589397,-0.1806837820616211,0.9693157915415753,-1.816443252989201,-0.04737861970214958,0.4726660503638746,-1.5397091291535545,1.005701036397645,-0.10796446499515862,-0.4641192462406905,0.7440909960916562,-1.252078967731431,-1.3394343337462196,-0.30642335281330463,1.5069649419770537,1.0550458766035933],[0.41903212560443065,1.3532344361253221,0.24104810659475454,-1.805401014017968,-0.4393088641680801,-0.9165142207852692,0.970436132121573,1.2904915754314144,0.17113166723162387,-0.6567855407974194,0.9306057433920506,1.481206387186268,-0.3222879449363313,-0.6396475452933621,2.2220163664796266,0.04311296622973697,1.0828993417214885,0.13489204818042236,-0.35730292088864984,0.8625932582118891]],"advice":[]}','{"transitions":{"culture":["1","1","1","1","1","1","1","1","1","1","2","2","2","2","2","2","2","2","2","2"],"treatment":["control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control"],"day":[14,28,42,56,70,84,98,112,126,140,14,28,42,56,70,84,98,112,126,140],"withheld":[false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false],"x":[[250.0,1.0,306.0,0.0,109.0,15.0,53.0,15.0,39.0,50.0,250.0,1.0,283.0,2.0,130.0,25.0,42.0,33.0,26.0,30.0],[5.0,213.0,1.0,225.0,0.0,96.0,11.0,48.0,6.0,30.0,5.0,172.0,2.0,218.0,1.0,109.0,14.0,25.0,24.0,28.0],[100.0,103.0,234.0,233.0,296.0,292.0,309.0,312.0,324.0,323.0,100.0,104.0,210.0,208.0,282.0,287.0,311.0,315.0,318.0,319.0]],"y":[[1.0,306.0,0.0,109.0,15.0,53.0,15.0,39.0,50.0,25.0,1.0,283.0,2.0,130.0,25.0,42.0,33.0,26.0,30.0,56.0],[213.0,1.0,225.0,0.0,96.0,11.0,48.0,6.0,30.0,42.0,172.0,2.0,218.0,1.0,109.0,14.0,25.0,24.0,28.0,29.0],[103.0,234.0,233.0,296.0,292.0,309.0,312.0,324.0,323.0,324.0,104.0,210.0,208.0,282.0,287.0,311.0,315.0,318.0,319.0,325.0]],"dead":[2.0,0.0,2.0,0.0,0.0,3.0,0.0,3.0,2.0,4.0,0.0,1.0,5.0,2.0,3.0,1.0,4.0,4.0,4.0,3.0],"medium_g":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"noisy":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"known":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"fed":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,false,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"rates":{}},"censuses":{"1":{"0":2832287027,"14":1609343296,"28":3709794098,"42":380659037,"56":4097232704,"70":1276888987,"84":2100335139,"98":1974867919,"112":3800378981,"126":802655873,"140":1216896114},"2":{"0":2832287027,"14":3388750451,"28":149298397,"42":2873471632,"56":509931433,"70":3039334918,"84":3021852416,"98":2859657564,"112":2969753399,"126":2597969253,"140":1682058782}}}');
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
INSERT INTO "flag_decisions" VALUES(1,1,2,14,'balance','1174f42670e4','alert','2000 pupae cannot come from the 250 larvae returned at week 0. 82 adults vanished: 100 adults went back at week 0, and there are 17 adults and 1 dead adult. P 2000 counted, 200 expected (174 to 228); A 17 counted, 102 expected (83 to 124). Forecast from the protocol''s parameters (chaos-2001-cls).','accepted','counted twice','tech','2026-12-24T12:16:14.522068+00:00');
INSERT INTO "flag_decisions" VALUES(2,1,2,14,'forecast','2ad0be9a2760','alert','L 113 counted, 4 expected (0 to 24). Forecast from the protocol''s parameters (chaos-2001-cls).','accepted','counted twice','tech','2026-12-24T12:16:14.523688+00:00');
CREATE TABLE imports (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	file_name TEXT NOT NULL, 
	sha256 TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, "plan" TEXT, 
	CONSTRAINT pk_imports PRIMARY KEY (id), 
	CONSTRAINT fk_imports_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "imports" VALUES(1,5,'old.csv','b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28','{"experiment":"old","simulated":false,"file":"old.csv","sha256":"b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"culture","role":"culture"},{"name":"week","role":"time (week)"},{"name":"L","role":"count of L"},{"name":"P","role":"count of P"},{"name":"A","role":"count of A"}],"cultures":["007"],"treatments":["control"],"censuses":2,"first_day":0,"last_day":14,"interval_days":14,"totals":{"L":333,"P":36,"A":142},"missing":{"L":0,"P":1,"A":0},"remarks":[],"created":true,"added":2,"corrected":0,"unchanged":0,"dry_run":false,"estimated":0,"ignored":[]}','tech','2026-12-24T12:16:17.377925+00:00','{"shape":["a","culture","l","p","week"],"sheets":[],"given":{},"found":{"culture":["culture"],"time":"week"},"layout":"a census a row","roles":[["culture","culture"],["week","time (week)"],["L","count of L"],["P","count of P"],["A","count of A"]],"dialect":{"sheet":null,"encoding":"utf-8","separator":",","decimal":".","unit":"week"}}');
CREATE TABLE labdb_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT labdb_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "labdb_version" VALUES('0002');
CREATE TABLE open_bottles (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER NOT NULL, 
	day INTEGER NOT NULL, 
	handed_over BOOLEAN NOT NULL, 
	typed TEXT NOT NULL, 
	typed_by TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_open_bottles PRIMARY KEY (id), 
	CONSTRAINT fk_open_bottles_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT fk_open_bottles_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT uq_open_bottles_culture_id_day UNIQUE (culture_id, day)
);
INSERT INTO "open_bottles" VALUES(1,3,8,14,1,'{"L":"120"}','tech','tech','2026-12-24T12:16:16.007821+00:00');
CREATE TABLE open_censuses (
	id INTEGER NOT NULL, 
	culture_id INTEGER NOT NULL, 
	day INTEGER NOT NULL, 
	CONSTRAINT pk_open_censuses PRIMARY KEY (id), 
	CONSTRAINT fk_open_censuses_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT uq_open_censuses_culture_id_day UNIQUE (culture_id, day)
);
INSERT INTO "open_censuses" VALUES(1,1,28);
INSERT INTO "open_censuses" VALUES(5,5,14);
INSERT INTO "open_censuses" VALUES(6,7,14);
CREATE TABLE photos (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	culture_id INTEGER, 
	day INTEGER, 
	note TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	width INTEGER NOT NULL, 
	height INTEGER NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	thumbnail BLOB NOT NULL, 
	image BLOB NOT NULL, 
	CONSTRAINT pk_photos PRIMARY KEY (id), 
	CONSTRAINT fk_photos_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_photos_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "photos" VALUES(1,3,7,14,'mould','4a67eda5240b89babbeb97e8cd2601674919989fcb38abfce8783af05a583e96',8,12,'tech','2026-12-24T12:16:15.944514+00:00',X'FFD8FFE000104A46494600010100000100010000FFDB0043000503040404030504040405050506070C08070707070F0B0B090C110F1212110F111113161C1713141A1511111821181A1D1D1F1F1F13172224221E241C1E1F1EFFDB0043010505050706070E08080E1E1411141E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1EFFC0001108000C000803012200021101031101FFC4001F0000010501010101010100000000000000000102030405060708090A0BFFC400B5100002010303020403050504040000017D01020300041105122131410613516107227114328191A1082342B1C11552D1F02433627282090A161718191A25262728292A3435363738393A434445464748494A535455565758595A636465666768696A737475767778797A838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE1E2E3E4E5E6E7E8E9EAF1F2F3F4F5F6F7F8F9FAFFC4001F0100030101010101010101010000000000000102030405060708090A0BFFC400B51100020102040403040705040400010277000102031104052131061241510761711322328108144291A1B1C109233352F0156272D10A162434E125F11718191A262728292A35363738393A434445464748494A535455565758595A636465666768696A737475767778797A82838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE2E3E4E5E6E7E8E9EAF2F3F4F5F6F7F8F9FAFFDA000C03010002110311003F00F5AA28A2BE5CF74FFFD9',X'FFD8FFE000104A46494600010100000100010000FFDB0043000503040404030504040405050506070C08070707070F0B0B090C110F1212110F111113161C1713141A1511111821181A1D1D1F1F1F13172224221E241C1E1F1EFFDB0043010505050706070E08080E1E1411141E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1E1EFFC0001108000C000803012200021101031101FFC4001F0000010501010101010100000000000000000102030405060708090A0BFFC400B5100002010303020403050504040000017D01020300041105122131410613516107227114328191A1082342B1C11552D1F02433627282090A161718191A25262728292A3435363738393A434445464748494A535455565758595A636465666768696A737475767778797A838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE1E2E3E4E5E6E7E8E9EAF1F2F3F4F5F6F7F8F9FAFFC4001F0100030101010101010101010000000000000102030405060708090A0BFFC400B51100020102040403040705040400010277000102031104052131061241510761711322328108144291A1B1C109233352F0156272D10A162434E125F11718191A262728292A35363738393A434445464748494A535455565758595A636465666768696A737475767778797A82838485868788898A92939495969798999AA2A3A4A5A6A7A8A9AAB2B3B4B5B6B7B8B9BAC2C3C4C5C6C7C8C9CAD2D3D4D5D6D7D8D9DAE2E3E4E5E6E7E8E9EAF2F3F4F5F6F7F8F9FAFFDA000C03010002110311003F00F5AA28A2BE5CF74FFFD9');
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
INSERT INTO "protocol_versions" VALUES(1,1,1,0,'
name = "test"
model = "lpa"
weeks = 40
replicates = 3
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = [{ rule = "adult-mortality", mu_a = 0.96 }, { rule = "adult-recruitment", c_pa = 0.35 }]
parameters = "chaos-2001-cls"
','','tech','2026-12-24T12:16:14.091366+00:00');
INSERT INTO "protocol_versions" VALUES(2,1,2,28,'
name = "test"
model = "lpa"
weeks = 40
replicates = 3
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = [{ rule = "adult-mortality", mu_a = 0.5 }, { rule = "adult-recruitment", c_pa = 0.35 }]
parameters = "chaos-2001-cls"
','new plan','tech','2026-12-24T12:16:14.829278+00:00');
INSERT INTO "protocol_versions" VALUES(3,2,1,0,'
name = "test"
model = "lpa"
weeks = 40
replicates = 3
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = [{ rule = "migration" }]
ring_size = 3
','','tech','2026-12-24T12:16:15.266088+00:00');
INSERT INTO "protocol_versions" VALUES(4,3,1,0,'
name = "test"
model = "lpa"
weeks = 40
replicates = 3
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = []
tasks = [{ name = "Add yeast", after_days = [1] }]
','','tech','2026-12-24T12:16:15.602987+00:00');
INSERT INTO "protocol_versions" VALUES(5,4,1,0,'
name = "test"
model = "lpa"
weeks = 40
replicates = 2
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = []
parameters = "chaos-2001-cls"
','','tech','2026-12-24T12:16:16.367318+00:00');
INSERT INTO "protocol_versions" VALUES(6,5,1,0,'name = "imported"
description = "Made from the columns of an imported file."
model = "lpa"
stages = [
    "L",
    "P",
    "A",
]
count_dead = false
interval_days = 14
randomise = false
treatments = [
    { name = "control", replicates = 1 },
]
','','tech','2026-12-24T12:16:17.362294+00:00');
CREATE TABLE requests (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	CONSTRAINT pk_requests PRIMARY KEY (id), 
	CONSTRAINT fk_requests_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_requests_experiment_id_key UNIQUE (experiment_id, "key")
);
INSERT INTO "requests" VALUES(1,1,'key','bcc48d01c3cd5b77f9796f6e0388064a');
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
	checksum TEXT NOT NULL, details TEXT, 
	CONSTRAINT pk_revisions PRIMARY KEY (id), 
	CONSTRAINT ck_revisions_status CHECK (status IN ('waiting', 'pending', 'done', 'missed', 'void')), 
	CONSTRAINT ck_revisions_place CHECK (day >= 0 AND revision >= 1), 
	CONSTRAINT fk_revisions_culture_id FOREIGN KEY(culture_id) REFERENCES cultures (id), 
	CONSTRAINT fk_revisions_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_revisions_culture_id_day_revision UNIQUE (culture_id, day, revision)
);
INSERT INTO "revisions" VALUES(1,1,1,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:14.119516+00:00',NULL,'2:0eafed77c4885d35287cb478',NULL);
INSERT INTO "revisions" VALUES(2,1,2,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:14.119516+00:00',NULL,'2:31141023e20205a832cb5c36',NULL);
INSERT INTO "revisions" VALUES(3,1,3,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:14.119516+00:00',NULL,'2:c9163523b001c551f4f754a7',NULL);
INSERT INTO "revisions" VALUES(4,1,1,14,1,1,1,'done','counted','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":113,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-13}','{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','mites? ''few''; ≤ 3','','tech','2026-12-24T12:16:14.208077+00:00','key','2:f5fab8cca670918b9e068522',NULL);
INSERT INTO "revisions" VALUES(5,1,1,14,2,1,1,'done','corrected','{"L":113,"P":200,"A":19,"dead":1}','{"L":113,"P":200,"A":4}','{"L":113,"P":200,"A":6}','{"mu_a":0.96,"c_pa":0.35}','{"A":-13}','{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','mites? ''few''; ≤ 3','misread','tech','2026-12-24T12:16:14.319214+00:00',NULL,'2:3ed0fb6d0cc0900373db5cc4','{"kept":{"A":{"held":"adjustment","assumed":true,"returned":4,"adjustment":-13}}}');
INSERT INTO "revisions" VALUES(6,1,2,14,1,1,1,'pending','counted','{"L":113,"P":2000,"A":17,"dead":1}','{"L":113,"P":2000,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 2000 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":2000,"A":4},"returned":{"L":113,"P":2000,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:14.393685+00:00',NULL,'2:163aba34285f05df21c2be4f',NULL);
INSERT INTO "revisions" VALUES(7,1,2,14,2,1,1,'done','confirmed','{"L":113,"P":2000,"A":17,"dead":1}','{"L":113,"P":2000,"A":4}','{"L":113,"P":2000,"A":5}','{"mu_a":0.96,"c_pa":0.35}','{"A":-12}','{"order":"Remove 13 adults. Return 113 larvae, 2000 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":2000,"A":4},"returned":{"L":113,"P":2000,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','one flew off','tech','2026-12-24T12:16:14.555182+00:00',NULL,'2:58c82b25f5043f86e3062686',NULL);
INSERT INTO "revisions" VALUES(8,1,3,14,1,1,1,'pending','counted','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:14.644504+00:00',NULL,'2:fde97711ce6a0dec94895aa1',NULL);
INSERT INTO "revisions" VALUES(9,1,3,14,2,1,1,'void','voided','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','that was bottle 1','tech','2026-12-24T12:16:14.718662+00:00',NULL,'2:cfeb3f64e54f49903bde84de',NULL);
INSERT INTO "revisions" VALUES(10,1,3,14,3,1,1,'missed','missed','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{}',NULL,NULL,NULL,NULL,'','not found','not found','tech','2026-12-24T12:16:14.764774+00:00',NULL,'2:afa9ea8e4242c53dcd20fd75',NULL);
INSERT INTO "revisions" VALUES(11,1,2,28,1,2,2,'pending','counted','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":351}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 334 adults from stock. Return the larvae (not counted), 200 pupae, 351 adults.","adjust":{"A":334},"imposed":{"L":null,"P":200,"A":351},"returned":{"L":null,"P":200,"A":351},"steps":["Survivors due: (1 - 0.5) × 5 = 2.50, rounded to 3","Recruits due: 2000 × exp(-0.35 × 5) = 347.55, rounded to 348","Adults due: 348 + 3 = 351; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":334},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-02','tech','','','tech','2026-12-24T12:16:14.891627+00:00',NULL,'2:b39a4ddcb668605a6bf617c1',NULL);
INSERT INTO "revisions" VALUES(12,1,2,28,2,2,2,'void','moved away','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":351}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 334 adults from stock. Return the larvae (not counted), 200 pupae, 351 adults.","adjust":{"A":334},"imposed":{"L":null,"P":200,"A":351},"returned":{"L":null,"P":200,"A":351},"steps":["Survivors due: (1 - 0.5) × 5 = 2.50, rounded to 3","Recruits due: 2000 × exp(-0.35 × 5) = 347.55, rounded to 348","Adults due: 348 + 3 = 351; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":334},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-02','tech','','wrong label (to culture 1, week 4)','tech','2026-12-24T12:16:14.999103+00:00',NULL,'2:017e98a87f5be97f78986c37',NULL);
INSERT INTO "revisions" VALUES(13,1,1,28,1,2,2,'pending','moved here','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":27}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 10 adults from stock. Return the larvae (not counted), 200 pupae, 27 adults.","adjust":{"A":10},"imposed":{"L":null,"P":200,"A":27},"returned":{"L":null,"P":200,"A":27},"steps":["Survivors due: (1 - 0.5) × 6 = 3","Recruits due: 200 × exp(-0.35 × 6) = 24.49, rounded to 24","Adults due: 24 + 3 = 27; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":10},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-02','tech','','wrong label (from culture 2, week 4)','tech','2026-12-24T12:16:15.022615+00:00',NULL,'2:88fbe1d973528c6b0953c7b9',NULL);
INSERT INTO "revisions" VALUES(14,2,4,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.287598+00:00',NULL,'2:37316303a035d056d67f429f',NULL);
INSERT INTO "revisions" VALUES(15,2,5,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.287598+00:00',NULL,'2:ab0be59ba5de083f1fff7582',NULL);
INSERT INTO "revisions" VALUES(16,2,6,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.287598+00:00',NULL,'2:5dc7bfce7e1154a2ab24dd53',NULL);
INSERT INTO "revisions" VALUES(17,2,4,14,1,1,1,'waiting','counted','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2 and 3 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"L":10,"P":5,"A":90},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2 and 3 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3"],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.330868+00:00',NULL,'2:3d6723db637e2a1a9196e51d',NULL);
INSERT INTO "revisions" VALUES(18,2,5,14,1,1,1,'waiting','counted','{"L":10,"P":5,"A":45}','{"L":10,"P":5,"A":45}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 3 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"L":10,"P":5,"A":45},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 3 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3"],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.387566+00:00',NULL,'2:fb90d403aee39124a8ba5478',NULL);
INSERT INTO "revisions" VALUES(19,2,4,14,2,1,1,'pending','prescribed','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Move 3 females to vial 2 and 3 females to vial 2. Take in 1 female from vial 2 and 1 female from vial 2. Return 10 larvae, 5 pupae, 86 adults.","adjust":{"A":-4},"imposed":{"L":10,"P":5,"A":90},"returned":{"L":10,"P":5,"A":86},"steps":["Migration: 90 - 3 to vial 2 - 3 to vial 2 + 1 from vial 2 + 1 from vial 2 = 86"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2,"moves":[{"stage":"A","vial":"2","sent":3,"received":1},{"stage":"A","vial":"2","sent":3,"received":1}]}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.514764+00:00',NULL,'2:a82a0241e6cd24c70252f64f',NULL);
INSERT INTO "revisions" VALUES(20,2,5,14,2,1,1,'pending','prescribed','{"L":10,"P":5,"A":45}','{"L":10,"P":5,"A":45}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Move 1 female to vial 1 and 1 female to vial 1. Take in 3 females from vial 1 and 3 females from vial 1. Return 10 larvae, 5 pupae, 49 adults.","adjust":{"A":4},"imposed":{"L":10,"P":5,"A":45},"returned":{"L":10,"P":5,"A":49},"steps":["Migration: 45 - 1 to vial 1 - 1 to vial 1 + 3 from vial 1 + 3 from vial 1 = 49"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2,"moves":[{"stage":"A","vial":"1","sent":1,"received":3},{"stage":"A","vial":"1","sent":1,"received":3}]}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.521513+00:00',NULL,'2:161a5e47c190d046ea0838c6',NULL);
INSERT INTO "revisions" VALUES(21,2,4,14,3,1,1,'done','confirmed','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":86}','{}','{"A":-4}','{"order":"Move 3 females to vial 2 and 3 females to vial 2. Take in 1 female from vial 2 and 1 female from vial 2. Return 10 larvae, 5 pupae, 86 adults.","adjust":{"A":-4},"imposed":{"L":10,"P":5,"A":90},"returned":{"L":10,"P":5,"A":86},"steps":["Migration: 90 - 3 to vial 2 - 3 to vial 2 + 1 from vial 2 + 1 from vial 2 = 86"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2,"moves":[{"stage":"A","vial":"2","sent":3,"received":1},{"stage":"A","vial":"2","sent":3,"received":1}]}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.554134+00:00',NULL,'2:6b7c9602409b948024aaa4c6',NULL);
INSERT INTO "revisions" VALUES(22,3,7,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.618036+00:00',NULL,'2:521adb1c24f5e222d8024bd3',NULL);
INSERT INTO "revisions" VALUES(23,3,8,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.618036+00:00',NULL,'2:74b43e7fd53cfe24a0132a11',NULL);
INSERT INTO "revisions" VALUES(24,3,9,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:15.618036+00:00',NULL,'2:c5a137e075dc725bcb128ad0',NULL);
INSERT INTO "revisions" VALUES(25,3,7,14,1,1,1,'pending','counted','{"L":252,"P":40,"A":124}','{"L":252,"P":40,"A":124}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Return 252 larvae, 40 pupae, 124 adults.","adjust":{},"imposed":{"L":252,"P":40,"A":124},"returned":{"L":252,"P":40,"A":124},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.732410+00:00',NULL,'2:6087bf3fd9e7ecb0627b4cf2','{"estimates":{"L":{"value":252.0,"se":27.49545416973504,"sample":63,"share":0.25,"total_g":null,"sample_g":null,"cv":null,"step_g":null,"outside":false},"A":{"value":124.48433919022155,"se":1.6343958369250557,"sample":50,"share":null,"total_g":0.3259,"sample_g":0.1309,"cv":0.12,"step_g":0.0001,"outside":false}}}');
INSERT INTO "revisions" VALUES(26,3,7,14,2,1,1,'pending','repeated','{"L":252,"P":40,"A":124}','{"L":252,"P":40,"A":124}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Return 252 larvae, 40 pupae, 124 adults.","adjust":{},"imposed":{"L":252,"P":40,"A":124},"returned":{"L":252,"P":40,"A":124},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','tech','','','tech','2026-12-24T12:16:15.810897+00:00',NULL,'2:5d07729e34715b92b72a8712','{"estimates":{"L":{"value":252.0,"se":27.49545416973504,"sample":63,"share":0.25,"total_g":null,"sample_g":null,"cv":null,"step_g":null,"outside":false},"A":{"value":124.48433919022155,"se":1.6343958369250557,"sample":50,"share":null,"total_g":0.3259,"sample_g":0.1309,"cv":0.12,"step_g":0.0001,"outside":false}},"repeats":[{"counts":{"L":252,"P":41,"A":124},"counted_by":"Zoë","of":"tray","estimates":{"L":{"value":252.0,"se":27.49545416973504,"sample":63,"share":0.25,"total_g":null,"sample_g":null,"cv":null,"step_g":null,"outside":false},"A":{"value":124.48433919022155,"se":1.6343958369250557,"sample":50,"share":null,"total_g":0.3259,"sample_g":0.1309,"cv":0.12,"step_g":0.0001,"outside":false}},"settled":false,"measurements":{}}]}');
INSERT INTO "revisions" VALUES(27,3,10,28,1,2,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-02-02','','','','tech','2026-12-24T12:16:16.194059+00:00',NULL,'2:398e5955ffd54d5b95938974',NULL);
INSERT INTO "revisions" VALUES(28,3,10,28,2,2,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-02-04','','','a holiday','tech','2026-12-24T12:16:16.275157+00:00',NULL,'2:a78d19dcf6bc0e0bfc29af68',NULL);
INSERT INTO "revisions" VALUES(29,4,11,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:6e519beac6acf70a1999f9df',NULL);
INSERT INTO "revisions" VALUES(30,4,11,14,1,1,1,'done','simulated','{"L":1,"P":213,"A":103,"dead":2}','{"L":1,"P":213,"A":103}','{"L":1,"P":213,"A":103}','{}','{}','{"order":"Return 1 larva, 213 pupae, 103 adults.","adjust":{},"imposed":{"L":1,"P":213,"A":103},"returned":{"L":1,"P":213,"A":103},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:0dfdaf651f3c79164fcdc50a',NULL);
INSERT INTO "revisions" VALUES(31,4,11,28,1,2,1,'done','simulated','{"L":306,"P":1,"A":234,"dead":0}','{"L":306,"P":1,"A":234}','{"L":306,"P":1,"A":234}','{}','{}','{"order":"Return 306 larvae, 1 pupa, 234 adults.","adjust":{},"imposed":{"L":306,"P":1,"A":234},"returned":{"L":306,"P":1,"A":234},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-02','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:21c9daae6c13ba7879619c68',NULL);
INSERT INTO "revisions" VALUES(32,4,11,42,1,3,1,'done','simulated','{"L":0,"P":225,"A":233,"dead":2}','{"L":0,"P":225,"A":233}','{"L":0,"P":225,"A":233}','{}','{}','{"order":"Return 0 larvae, 225 pupae, 233 adults.","adjust":{},"imposed":{"L":0,"P":225,"A":233},"returned":{"L":0,"P":225,"A":233},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-16','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:5de9ff408388f8f94448ed9e',NULL);
INSERT INTO "revisions" VALUES(33,4,11,56,1,4,1,'done','simulated','{"L":109,"P":0,"A":296,"dead":0}','{"L":109,"P":0,"A":296}','{"L":109,"P":0,"A":296}','{}','{}','{"order":"Return 109 larvae, 0 pupae, 296 adults.","adjust":{},"imposed":{"L":109,"P":0,"A":296},"returned":{"L":109,"P":0,"A":296},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-02','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:492bf2b89f24465fa9835f3b',NULL);
INSERT INTO "revisions" VALUES(34,4,11,70,1,5,1,'done','simulated','{"L":15,"P":96,"A":292,"dead":0}','{"L":15,"P":96,"A":292}','{"L":15,"P":96,"A":292}','{}','{}','{"order":"Return 15 larvae, 96 pupae, 292 adults.","adjust":{},"imposed":{"L":15,"P":96,"A":292},"returned":{"L":15,"P":96,"A":292},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-16','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:ceb08664d612264cc04d6d7c',NULL);
INSERT INTO "revisions" VALUES(35,4,11,84,1,6,1,'done','simulated','{"L":53,"P":11,"A":309,"dead":3}','{"L":53,"P":11,"A":309}','{"L":53,"P":11,"A":309}','{}','{}','{"order":"Return 53 larvae, 11 pupae, 309 adults.","adjust":{},"imposed":{"L":53,"P":11,"A":309},"returned":{"L":53,"P":11,"A":309},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-30','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:486b98b56793225da50eb61f',NULL);
INSERT INTO "revisions" VALUES(36,4,11,98,1,7,1,'done','simulated','{"L":15,"P":48,"A":312,"dead":0}','{"L":15,"P":48,"A":312}','{"L":15,"P":48,"A":312}','{}','{}','{"order":"Return 15 larvae, 48 pupae, 312 adults.","adjust":{},"imposed":{"L":15,"P":48,"A":312},"returned":{"L":15,"P":48,"A":312},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-04-13','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:7bb6bbb8571a188f00d74a20',NULL);
INSERT INTO "revisions" VALUES(37,4,11,112,1,8,1,'done','simulated','{"L":39,"P":6,"A":324,"dead":3}','{"L":39,"P":6,"A":324}','{"L":39,"P":6,"A":324}','{}','{}','{"order":"Return 39 larvae, 6 pupae, 324 adults.","adjust":{},"imposed":{"L":39,"P":6,"A":324},"returned":{"L":39,"P":6,"A":324},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-04-27','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:df0c0ee37a6a4d3cde2504bd',NULL);
INSERT INTO "revisions" VALUES(38,4,11,126,1,9,1,'done','simulated','{"L":50,"P":30,"A":323,"dead":2}','{"L":50,"P":30,"A":323}','{"L":50,"P":30,"A":323}','{}','{}','{"order":"Return 50 larvae, 30 pupae, 323 adults.","adjust":{},"imposed":{"L":50,"P":30,"A":323},"returned":{"L":50,"P":30,"A":323},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-05-11','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:31d6b4fb64ffcdcf226e0e51',NULL);
INSERT INTO "revisions" VALUES(39,4,11,140,1,10,1,'done','simulated','{"L":25,"P":42,"A":324,"dead":4}','{"L":25,"P":42,"A":324}','{"L":25,"P":42,"A":324}','{}','{}','{"order":"Return 25 larvae, 42 pupae, 324 adults.","adjust":{},"imposed":{"L":25,"P":42,"A":324},"returned":{"L":25,"P":42,"A":324},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-05-25','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:1528fa33197a23bc70fc9140',NULL);
INSERT INTO "revisions" VALUES(40,4,12,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:5f03c4123d20c05a1a02bab8',NULL);
INSERT INTO "revisions" VALUES(41,4,12,14,1,1,1,'done','simulated','{"L":1,"P":172,"A":104,"dead":0}','{"L":1,"P":172,"A":104}','{"L":1,"P":172,"A":104}','{}','{}','{"order":"Return 1 larva, 172 pupae, 104 adults.","adjust":{},"imposed":{"L":1,"P":172,"A":104},"returned":{"L":1,"P":172,"A":104},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-01-19','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:142412bbc5da6bfec19179e5',NULL);
INSERT INTO "revisions" VALUES(42,4,12,28,1,2,1,'done','simulated','{"L":283,"P":2,"A":210,"dead":1}','{"L":283,"P":2,"A":210}','{"L":283,"P":2,"A":210}','{}','{}','{"order":"Return 283 larvae, 2 pupae, 210 adults.","adjust":{},"imposed":{"L":283,"P":2,"A":210},"returned":{"L":283,"P":2,"A":210},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-02','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:0f0f771995a9bc384fad156c',NULL);
INSERT INTO "revisions" VALUES(43,4,12,42,1,3,1,'done','simulated','{"L":2,"P":218,"A":208,"dead":5}','{"L":2,"P":218,"A":208}','{"L":2,"P":218,"A":208}','{}','{}','{"order":"Return 2 larvae, 218 pupae, 208 adults.","adjust":{},"imposed":{"L":2,"P":218,"A":208},"returned":{"L":2,"P":218,"A":208},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-02-16','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:6e7e4c24f2ee907ade588ce8',NULL);
INSERT INTO "revisions" VALUES(44,4,12,56,1,4,1,'done','simulated','{"L":130,"P":1,"A":282,"dead":2}','{"L":130,"P":1,"A":282}','{"L":130,"P":1,"A":282}','{}','{}','{"order":"Return 130 larvae, 1 pupa, 282 adults.","adjust":{},"imposed":{"L":130,"P":1,"A":282},"returned":{"L":130,"P":1,"A":282},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-02','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:7c5db557e1e02247d10ba514',NULL);
INSERT INTO "revisions" VALUES(45,4,12,70,1,5,1,'done','simulated','{"L":25,"P":109,"A":287,"dead":3}','{"L":25,"P":109,"A":287}','{"L":25,"P":109,"A":287}','{}','{}','{"order":"Return 25 larvae, 109 pupae, 287 adults.","adjust":{},"imposed":{"L":25,"P":109,"A":287},"returned":{"L":25,"P":109,"A":287},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-16','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:a3ff4c4d00bbb8b5be84207c',NULL);
INSERT INTO "revisions" VALUES(46,4,12,84,1,6,1,'done','simulated','{"L":42,"P":14,"A":311,"dead":1}','{"L":42,"P":14,"A":311}','{"L":42,"P":14,"A":311}','{}','{}','{"order":"Return 42 larvae, 14 pupae, 311 adults.","adjust":{},"imposed":{"L":42,"P":14,"A":311},"returned":{"L":42,"P":14,"A":311},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-03-30','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:dc2b9fdec08f5e393ec8c87a',NULL);
INSERT INTO "revisions" VALUES(47,4,12,98,1,7,1,'done','simulated','{"L":33,"P":25,"A":315,"dead":4}','{"L":33,"P":25,"A":315}','{"L":33,"P":25,"A":315}','{}','{}','{"order":"Return 33 larvae, 25 pupae, 315 adults.","adjust":{},"imposed":{"L":33,"P":25,"A":315},"returned":{"L":33,"P":25,"A":315},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-04-13','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:0c56cec93c1f8c644adb4227',NULL);
INSERT INTO "revisions" VALUES(48,4,12,112,1,8,1,'done','simulated','{"L":26,"P":24,"A":318,"dead":4}','{"L":26,"P":24,"A":318}','{"L":26,"P":24,"A":318}','{}','{}','{"order":"Return 26 larvae, 24 pupae, 318 adults.","adjust":{},"imposed":{"L":26,"P":24,"A":318},"returned":{"L":26,"P":24,"A":318},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-04-27','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:e25e596325365423b2abc319',NULL);
INSERT INTO "revisions" VALUES(49,4,12,126,1,9,1,'done','simulated','{"L":30,"P":28,"A":319,"dead":4}','{"L":30,"P":28,"A":319}','{"L":30,"P":28,"A":319}','{}','{}','{"order":"Return 30 larvae, 28 pupae, 319 adults.","adjust":{},"imposed":{"L":30,"P":28,"A":319},"returned":{"L":30,"P":28,"A":319},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-05-11','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:3f6e4dd4eb29d16b5f2daf91',NULL);
INSERT INTO "revisions" VALUES(50,4,12,140,1,10,1,'done','simulated','{"L":56,"P":29,"A":325,"dead":3}','{"L":56,"P":29,"A":325}','{"L":56,"P":29,"A":325}','{}','{}','{"order":"Return 56 larvae, 29 pupae, 325 adults.","adjust":{},"imposed":{"L":56,"P":29,"A":325},"returned":{"L":56,"P":29,"A":325},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[],"engine":2}',20.0,'2026-05-25','','','','tech','2026-12-24T12:16:16.381957+00:00',NULL,'2:793902e1481b7a43661f8373',NULL);
INSERT INTO "revisions" VALUES(51,5,13,0,1,0,1,'done','imported','{"L":70,"P":36,"A":64}','{"L":70,"P":36,"A":64}','{"L":70,"P":36,"A":64}','{}','{}',NULL,NULL,NULL,'','','','tech','2026-12-24T12:16:17.381244+00:00',NULL,'2:cbeea9398bfba298c940717e',NULL);
INSERT INTO "revisions" VALUES(52,5,13,14,1,1,1,'done','imported','{"L":263,"P":null,"A":78}','{"L":263,"P":null,"A":78}','{"L":263,"P":null,"A":78}','{}','{}',NULL,NULL,NULL,'','','','tech','2026-12-24T12:16:17.381244+00:00',NULL,'2:f947e70c548eef0af564d614',NULL);
CREATE TABLE seals (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	fit_id INTEGER NOT NULL, 
	seen TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_seals PRIMARY KEY (id), 
	CONSTRAINT fk_seals_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT fk_seals_fit_id FOREIGN KEY(fit_id) REFERENCES fits (id)
);
INSERT INTO "seals" VALUES(1,4,1,'{"1":140,"2":140}','the prediction','tech','2026-12-24T12:16:17.288120+00:00');
CREATE TABLE shifts (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	from_date DATE NOT NULL, 
	days INTEGER NOT NULL, 
	block TEXT, 
	reason TEXT NOT NULL, 
	made_by TEXT NOT NULL, 
	made_at TEXT NOT NULL, 
	CONSTRAINT pk_shifts PRIMARY KEY (id), 
	CONSTRAINT fk_shifts_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "shifts" VALUES(1,3,'2026-02-02',2,NULL,'a holiday','tech','2026-12-24T12:16:16.248615+00:00');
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
INSERT INTO "trail" VALUES(1,1,NULL,NULL,'created','3 cultures under the protocol test, with seed 1','','tech','2026-12-24T12:16:14.117593+00:00');
INSERT INTO "trail" VALUES(2,1,2,14,'flag accepted','balance: 2000 pupae cannot come from the 250 larvae returned at week 0. 82 adults vanished: 100 adults went back at week 0, and there are 17 adults and 1 dead adult. P 2000 counted, 200 expected (174 to 228); A 17 counted, 102 expected (83 to 124). Forecast from the protocol''s parameters (chaos-2001-cls).','counted twice','tech','2026-12-24T12:16:14.523348+00:00');
INSERT INTO "trail" VALUES(3,1,2,14,'flag accepted','forecast: L 113 counted, 4 expected (0 to 24). Forecast from the protocol''s parameters (chaos-2001-cls).','counted twice','tech','2026-12-24T12:16:14.523859+00:00');
INSERT INTO "trail" VALUES(4,1,NULL,28,'amended','protocol version 2, from week 4','new plan','tech','2026-12-24T12:16:14.842445+00:00');
INSERT INTO "trail" VALUES(5,1,NULL,NULL,'note','new flour','','tech','2026-12-24T12:16:15.179586+00:00');
INSERT INTO "trail" VALUES(6,2,NULL,NULL,'created','3 cultures under the protocol test, with seed 1','','tech','2026-12-24T12:16:15.286633+00:00');
INSERT INTO "trail" VALUES(7,2,6,14,'marked','lost from week 2','dropped','tech','2026-12-24T12:16:15.482649+00:00');
INSERT INTO "trail" VALUES(8,3,NULL,NULL,'created','3 cultures under the protocol test, with seed 1','','tech','2026-12-24T12:16:15.612060+00:00');
INSERT INTO "trail" VALUES(9,3,NULL,NULL,'ticked','Add yeast, due on 2026-01-06, done on 2026-01-06 for 3 cultures: 1 to 3','','tech','2026-12-24T12:16:15.679880+00:00');
INSERT INTO "trail" VALUES(10,3,7,14,'photographed','photo 1','mould','tech','2026-12-24T12:16:15.946649+00:00');
INSERT INTO "trail" VALUES(11,3,8,14,'suspected','suspect from week 2','mites','tech','2026-12-24T12:16:16.070346+00:00');
INSERT INTO "trail" VALUES(12,3,9,14,'marked','lost from week 2','dropped','tech','2026-12-24T12:16:16.139487+00:00');
INSERT INTO "trail" VALUES(13,3,9,28,'replaced','culture 4 replaces 3 from week 4','dropped','tech','2026-12-24T12:16:16.194566+00:00');
INSERT INTO "trail" VALUES(14,3,10,28,'replaced','culture 4 replaces 3 from week 4','dropped','tech','2026-12-24T12:16:16.194835+00:00');
INSERT INTO "trail" VALUES(15,3,NULL,NULL,'shifted','censuses due from 2026-02-02 moved 2 days later','a holiday','tech','2026-12-24T12:16:16.260478+00:00');
INSERT INTO "trail" VALUES(16,4,NULL,NULL,'simulated','by the lpa model with chaos-2001-cls; sqrt noise; on the lattice; seed 1. c_pa is borrowed from chaos-1997.','','tech','2026-12-24T12:16:16.381586+00:00');
INSERT INTO "trail" VALUES(17,4,NULL,NULL,'fit sealed','fit 1, with counts up to week 20','the prediction','tech','2026-12-24T12:16:17.289586+00:00');
INSERT INTO "trail" VALUES(18,4,NULL,NULL,'closed','the experiment takes no more changes','rehearsed','tech','2026-12-24T12:16:17.316815+00:00');
INSERT INTO "trail" VALUES(19,5,NULL,NULL,'imported','2 censuses added from old.csv (SHA-256 b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28)','','tech','2026-12-24T12:16:17.377300+00:00');
CREATE INDEX ix_events_date ON events (date);
CREATE INDEX ix_fits_experiment_id ON fits (experiment_id);
CREATE INDEX ix_imports_experiment_id ON imports (experiment_id);
CREATE INDEX ix_flag_decisions_experiment_id_day ON flag_decisions (experiment_id, day);
CREATE INDEX ix_revisions_experiment_id_day ON revisions (experiment_id, day);
CREATE INDEX ix_trail_experiment_id ON trail (experiment_id);
CREATE INDEX ix_chores_done_experiment_id_day ON chores_done (experiment_id, day);
CREATE INDEX ix_seals_experiment_id ON seals (experiment_id);
CREATE INDEX ix_photos_experiment_id ON photos (experiment_id);
CREATE TRIGGER fits_no_update BEFORE UPDATE ON fits BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER fits_no_delete BEFORE DELETE ON fits BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER fits_no_replace BEFORE INSERT ON fits WHEN EXISTS (SELECT 1 FROM fits WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER seals_no_update BEFORE UPDATE ON seals BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER seals_no_delete BEFORE DELETE ON seals BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER seals_no_replace BEFORE INSERT ON seals WHEN EXISTS (SELECT 1 FROM seals WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_update BEFORE UPDATE ON flag_decisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_delete BEFORE DELETE ON flag_decisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER flag_decisions_no_replace BEFORE INSERT ON flag_decisions WHEN EXISTS (SELECT 1 FROM flag_decisions WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER photos_no_update BEFORE UPDATE ON photos BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER photos_no_delete BEFORE DELETE ON photos BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER photos_no_replace BEFORE INSERT ON photos WHEN EXISTS (SELECT 1 FROM photos WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_update BEFORE UPDATE ON revisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_delete BEFORE DELETE ON revisions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER revisions_no_replace BEFORE INSERT ON revisions WHEN EXISTS (SELECT 1 FROM revisions WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM revisions WHERE culture_id = NEW.culture_id AND day = NEW.day AND revision = NEW.revision) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER protocol_versions_no_update BEFORE UPDATE ON protocol_versions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER protocol_versions_no_delete BEFORE DELETE ON protocol_versions BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER protocol_versions_no_replace BEFORE INSERT ON protocol_versions WHEN EXISTS (SELECT 1 FROM protocol_versions WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM protocol_versions WHERE experiment_id = NEW.experiment_id AND version = NEW.version) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER shifts_no_update BEFORE UPDATE ON shifts BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER shifts_no_delete BEFORE DELETE ON shifts BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER shifts_no_replace BEFORE INSERT ON shifts WHEN EXISTS (SELECT 1 FROM shifts WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER chores_done_no_update BEFORE UPDATE ON chores_done BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER chores_done_no_delete BEFORE DELETE ON chores_done BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER chores_done_no_replace BEFORE INSERT ON chores_done WHEN EXISTS (SELECT 1 FROM chores_done WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_update BEFORE UPDATE ON trail BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_delete BEFORE DELETE ON trail BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER trail_no_replace BEFORE INSERT ON trail WHEN EXISTS (SELECT 1 FROM trail WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER events_no_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_update BEFORE UPDATE ON imports BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_delete BEFORE DELETE ON imports BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
CREATE TRIGGER imports_no_replace BEFORE INSERT ON imports WHEN EXISTS (SELECT 1 FROM imports WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'labdb never changes or deletes its record; add a correction instead'); END;
COMMIT;
