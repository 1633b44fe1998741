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
INSERT INTO "accounts" VALUES(1,'Zoë','scientist','$argon2id$v=19$m=65536,t=3,p=4$w3eqIXlo0IcCFQ9q6yLTKw$FDPG05YP3uQs7UYrzkg4t0IhBXuC72k4ciU0peUfArw',1,'tech','2026-12-21T16:35:09.052091+00:00');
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
INSERT INTO "credentials" VALUES(1,1,'token','a script','f3e890ddc7b104b613fd24fe3e006a03391b564c9aac1215bfcceec6ae777fa7',NULL,'tech','2026-12-21T16:35:09.123659+00:00');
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
INSERT INTO "cultures" VALUES(1,1,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(2,1,'2','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(3,1,'3','control','active',3,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(4,2,'1','control','active',1,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(5,2,'2','control','active',2,0,0,'1',NULL);
INSERT INTO "cultures" VALUES(6,2,'3','control','lost',3,0,0,'1',14);
INSERT INTO "cultures" VALUES(7,3,'1','control','active',1,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(8,3,'2','control','active',2,0,0,NULL,NULL);
INSERT INTO "cultures" VALUES(9,4,'007','control','active',1,0,0,NULL,NULL);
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
INSERT INTO "events" VALUES(1,NULL,'2026-01-20','temperature','the incubator''s door was ajar',29.5,'tech','2026-12-21T16:35:07.597787+00:00');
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
INSERT INTO "experiments" VALUES(1,'bench','2026-01-05',1,0,0,'6466762ae32505a8','tech','2026-12-21T16:35:03.247150+00:00');
INSERT INTO "experiments" VALUES(2,'ring','2026-01-05',1,0,0,'77bb77e226086aaa','tech','2026-12-21T16:35:05.734729+00:00');
INSERT INTO "experiments" VALUES(3,'simulated','2026-01-05',1,1,1,'0284612f28da5a9f','tech','2026-12-21T16:35:06.514193+00:00');
INSERT INTO "experiments" VALUES(4,'old',NULL,0,0,0,'8aa48912ec5b1d06','tech','2026-12-21T16:35:07.423757+00:00');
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
INSERT INTO "fits" VALUES(1,3,'lpa','0.1.0',NULL,'tech','2026-12-21T16:35:07.144112+00:00','{"":{"name":"the fit to simulated","model":"lpa","values":{"b":10.47478451903649,"c_el":0.01711366761777406,"c_ea":0.01282033212383811,"c_pa":0.0049496910382729456,"mu_l":0.22369840215557102,"mu_a":0.008634538152610442},"noise":{"kind":"sqrt","control":[[1.0535666488363324,0.14876982212186846,0.03053694350722018],[0.14876982212186846,0.2971495330254209,-0.0014952768431680857],[0.03053694350722018,-0.0014952768431680857,0.00977517849536592]],"manipulated":null},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 20 transitions of 2 cultures","imposed":[],"borrowed":{},"transitions":{"control":20,"manipulated":0}}}','{"model":"lpa","noise":"sqrt","method":"cls","cultures":[],"ci":null,"stage":null,"fix":{},"by":null,"separate":[],"exclude":[],"withhold":[],"use_withheld":false,"use_dead":true,"refits":2000,"seed":1,"checks":false}','{"experiment":"simulated","simulated":true,"stages":["L","P","A"],"interval_days":14.0,"parameters":{"b":{"name":"b","level":null,"status":"estimated","estimate":10.47478451903649,"se":1.3491666635835353,"low":null,"high":null,"meaning":"larvae recruited per adult without cannibalism"},"c_el":{"name":"c_el","level":null,"status":"estimated","estimate":0.01711366761777406,"se":0.0027905649097071665,"low":null,"high":null,"meaning":"cannibalism of eggs by larvae"},"c_ea":{"name":"c_ea","level":null,"status":"estimated","estimate":0.01282033212383811,"se":0.0006914944370351353,"low":null,"high":null,"meaning":"cannibalism of eggs by adults"},"c_pa":{"name":"c_pa","level":null,"status":"estimated","estimate":0.0049496910382729456,"se":0.00017309852803469266,"low":null,"high":null,"meaning":"cannibalism of pupae by adults"},"mu_l":{"name":"mu_l","level":null,"status":"estimated","estimate":0.22369840215557102,"se":0.026561357282459317,"low":null,"high":null,"meaning":"larval mortality"},"mu_a":{"name":"mu_a","level":null,"status":"from the dead","estimate":0.008634538152610442,"se":0.001311057614666959,"low":null,"high":null,"meaning":"adult mortality"}},"loglik":-21.822013587382656,"loglik_counts":null,"free":12,"converged":true,"transitions":20,"partial":0,"left_out":{},"sigma":{"kind":"sqrt","control":[[0.890058500256636,0.13268486006340371,0.02727309612801943],[0.13268486006340371,0.2797896005989015,-0.0014098745608428808],[0.02727309612801943,-0.0014098745608428808,0.009229664481221917]],"manipulated":null},"sets":{"":{"name":"the fit to simulated","model":"lpa","values":{"b":10.47478451903649,"c_el":0.01711366761777406,"c_ea":0.01282033212383811,"c_pa":0.0049496910382729456,"mu_l":0.22369840215557102,"mu_a":0.008634538152610442},"noise":{"kind":"sqrt","control":[[1.0535666488363324,0.14876982212186846,0.03053694350722018],[0.14876982212186846,0.2971495330254209,-0.0014952768431680857],[0.03053694350722018,-0.0014952768431680857,0.00977517849536592]],"manipulated":null},"source":"The lpa model, fitted by conditional least squares on the sqrt scale to 20 transitions of 2 cultures","imposed":[],"borrowed":{}}},"unknowns":["b","c_el","c_ea","c_pa","mu_l","mu_a"],"theta":[10.47478451903649,0.01711366761777406,0.01282033212383811,0.0049496910382729456,0.22369840215557102,0.008634538152610442],"theta_covariance":[[1.8202506861251286,-0.0009514212485688951,0.000843373870061064,-8.958439935646138e-05,-0.0009185805669119428,0.0],[-0.0009514212485688965,7.787252515288966e-06,-8.630607330520879e-07,-6.267053281896371e-08,1.71872374065275e-05,0.0],[0.0008433738700610644,-8.630607330520874e-07,4.781645564505386e-07,-1.22216895637181e-08,-8.340141865073665e-07,0.0],[-8.958439935646142e-05,-6.26705328189637e-08,-1.222168956371813e-08,2.996310040777728e-08,8.55534936151609e-10,0.0],[-0.0009185805669119451,1.7187237406527498e-05,-8.340141865073675e-07,8.555349361516089e-10,0.0007055057006864546,0.0],[0.0,0.0,0.0,0.0,0.0,1.7188720689762163e-06]],"levels":{},"warnings":[],"profiles":{},"bootstrap":null,"checks":[],"withheld_scores":[],"one_out_scores":[],"sharing":null,"version":"0.1.0","predicted":[[4.029696100388734,283.18262470034074,0.6489185972974971,123.08460486330695,10.795423236909224,56.00733713734787,24.873554268872795,46.308496108757964,27.343908092156223,22.873351910916504,4.029696100388734,282.2896256674845,1.1742630314032965,146.29901237635423,8.591449945397143,49.46058552588476,29.455082514380564,33.06210898644554,36.20514746754937,33.483943364240446],[194.07539946110725,0.776301597844429,237.54828894039528,null,84.61687416504276,11.644523967666435,41.14398468575474,11.644523967666435,30.27576231593273,38.81507989222145,194.07539946110725,0.776301597844429,219.6933521899734,1.552603195688858,100.91920771977577,19.407539946110724,32.604667109466014,25.617952728866157,20.183841543955154,23.28904793533287],[102.18449488971537,230.0394591514052,232.29356033643035,301.998271771913,293.4441767068273,312.103328398465,308.7151196545807,319.5521267766739,322.4093150505303,326.27551432448035,102.18449488971537,205.89596930697408,208.89405578502397,284.06767437473667,279.8126919024558,310.8539303302344,311.31793380516126,317.5379754761981,320.22736009414314,322.0189356066648]]}','{"transitions":{"culture":["1","1","1","1","1","1","1","1","1","1","2","2","2","2","2","2","2","2","2","2"],"treatment":["control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control","control"],"day":[14,28,42,56,70,84,98,112,126,140,14,28,42,56,70,84,98,112,126,140],"withheld":[false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false,false],"x":[[250.0,1.0,306.0,0.0,109.0,15.0,53.0,15.0,39.0,50.0,250.0,1.0,283.0,2.0,130.0,25.0,42.0,33.0,26.0,30.0],[5.0,213.0,1.0,225.0,0.0,96.0,11.0,48.0,6.0,30.0,5.0,172.0,2.0,218.0,1.0,109.0,14.0,25.0,24.0,28.0],[100.0,103.0,234.0,233.0,296.0,292.0,309.0,312.0,324.0,323.0,100.0,104.0,210.0,208.0,282.0,287.0,311.0,315.0,318.0,319.0]],"y":[[1.0,306.0,0.0,109.0,15.0,53.0,15.0,39.0,50.0,25.0,1.0,283.0,2.0,130.0,25.0,42.0,33.0,26.0,30.0,56.0],[213.0,1.0,225.0,0.0,96.0,11.0,48.0,6.0,30.0,42.0,172.0,2.0,218.0,1.0,109.0,14.0,25.0,24.0,28.0,29.0],[103.0,234.0,233.0,296.0,292.0,309.0,312.0,324.0,323.0,324.0,104.0,210.0,208.0,282.0,287.0,311.0,315.0,318.0,319.0,325.0]],"dead":[2.0,0.0,2.0,0.0,0.0,3.0,0.0,3.0,2.0,4.0,0.0,1.0,5.0,2.0,3.0,1.0,4.0,4.0,4.0,3.0],"medium_g":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"noisy":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"known":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"fed":[[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,false,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true],[true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true,true]],"rates":{}},"censuses":{"1":{"0":2832287027,"14":1609343296,"28":3709794098,"42":380659037,"56":4097232704,"70":1276888987,"84":2100335139,"98":1974867919,"112":3800378981,"126":802655873,"140":1216896114},"2":{"0":2832287027,"14":3388750451,"28":149298397,"42":2873471632,"56":509931433,"70":3039334918,"84":3021852416,"98":2859657564,"112":2969753399,"126":2597969253,"140":1682058782}}}');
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
INSERT INTO "flag_decisions" VALUES(1,1,2,14,'balance','1174f42670e4','alert','2000 pupae cannot come from the 250 larvae returned at week 0. 82 adults vanished: 100 adults went back at week 0, and there are 17 adults and 1 dead adult. P 2000 counted, 200 expected (174 to 228); A 17 counted, 102 expected (83 to 124). Forecast from the protocol''s parameters (chaos-2001-cls).','accepted','counted twice','tech','2026-12-21T16:35:04.486880+00:00');
INSERT INTO "flag_decisions" VALUES(2,1,2,14,'forecast','2ad0be9a2760','alert','L 113 counted, 4 expected (0 to 24). Forecast from the protocol''s parameters (chaos-2001-cls).','accepted','counted twice','tech','2026-12-21T16:35:04.537259+00:00');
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
INSERT INTO "imports" VALUES(1,4,'old.csv','b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28','{"experiment":"old","simulated":false,"file":"old.csv","sha256":"b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28","sheet":null,"header_row":1,"layout":"a census a row","columns":[{"name":"culture","role":"culture"},{"name":"week","role":"time (week)"},{"name":"L","role":"count of L"},{"name":"P","role":"count of P"},{"name":"A","role":"count of A"}],"cultures":["007"],"treatments":["control"],"censuses":2,"first_day":0,"last_day":14,"interval_days":14,"totals":{"L":333,"P":36,"A":142},"missing":{"L":0,"P":1,"A":0},"remarks":[],"created":true,"added":2,"corrected":0,"unchanged":0,"dry_run":false,"ignored":[]}','tech','2026-12-21T16:35:07.535925+00:00');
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
INSERT INTO "open_censuses" VALUES(1,1,28);
INSERT INTO "open_censuses" VALUES(5,5,14);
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
','','tech','2026-12-21T16:35:03.341684+00:00');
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
','new plan','tech','2026-12-21T16:35:05.121129+00:00');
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
','','tech','2026-12-21T16:35:05.735897+00:00');
INSERT INTO "protocol_versions" VALUES(4,3,1,0,'
name = "test"
model = "lpa"
weeks = 40
replicates = 2
medium_g = 20
randomise = false
start = { L = 250, P = 5, A = 100 }
rules = []
parameters = "chaos-2001-cls"
','','tech','2026-12-21T16:35:06.527314+00:00');
INSERT INTO "protocol_versions" VALUES(5,4,1,0,'name = "imported"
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
treatments = [
    { name = "control", replicates = 1 },
]
','','tech','2026-12-21T16:35:07.450246+00:00');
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
INSERT INTO "revisions" VALUES(1,1,1,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:03.485092+00:00',NULL,'ed5f51a76581680710e283ff');
INSERT INTO "revisions" VALUES(2,1,2,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:03.485092+00:00',NULL,'df4c447217b86ae5c074ecb1');
INSERT INTO "revisions" VALUES(3,1,3,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:03.485092+00:00',NULL,'906c9b24dcaba26ec59449e2');
INSERT INTO "revisions" VALUES(4,1,1,14,1,1,1,'done','counted','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":113,"P":200,"A":4}','{"mu_a":0.96,"c_pa":0.35}','{"A":-13}','{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','mites? ''few''; ≤ 3','','tech','2026-12-21T16:35:04.322396+00:00','key','dbdf730d289b90a790b4cd21');
INSERT INTO "revisions" VALUES(5,1,1,14,2,1,1,'done','corrected','{"L":113,"P":200,"A":19,"dead":1}','{"L":113,"P":200,"A":6}','{"L":113,"P":200,"A":6}','{"mu_a":0.96,"c_pa":0.35}','{"A":-13}','{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','mites? ''few''; ≤ 3','misread','tech','2026-12-21T16:35:04.347410+00:00',NULL,'589c2c08875cdfc092235ee8');
INSERT INTO "revisions" VALUES(6,1,2,14,1,1,1,'pending','counted','{"L":113,"P":2000,"A":17,"dead":1}','{"L":113,"P":2000,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 2000 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":2000,"A":4},"returned":{"L":113,"P":2000,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:04.371812+00:00',NULL,'3a9d4c31e22645c175100a33');
INSERT INTO "revisions" VALUES(7,1,2,14,2,1,1,'done','confirmed','{"L":113,"P":2000,"A":17,"dead":1}','{"L":113,"P":2000,"A":4}','{"L":113,"P":2000,"A":5}','{"mu_a":0.96,"c_pa":0.35}','{"A":-12}','{"order":"Remove 13 adults. Return 113 larvae, 2000 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":2000,"A":4},"returned":{"L":113,"P":2000,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','one flew off','tech','2026-12-21T16:35:04.627233+00:00',NULL,'c5d67add80cee8c41fba19b8');
INSERT INTO "revisions" VALUES(8,1,3,14,1,1,1,'pending','counted','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:04.789784+00:00',NULL,'74946ddcdbc3fad142032754');
INSERT INTO "revisions" VALUES(9,1,3,14,2,1,1,'void','voided','{"L":113,"P":200,"A":17,"dead":1}','{"L":113,"P":200,"A":4}','{"L":null,"P":null,"A":null}','{"mu_a":0.96,"c_pa":0.35}',NULL,'{"order":"Remove 13 adults. Return 113 larvae, 200 pupae, 4 adults.","adjust":{"A":-13},"imposed":{"L":113,"P":200,"A":4},"returned":{"L":113,"P":200,"A":4},"steps":["Survivors due: (1 - 0.96) × 100 = 4","Recruits due: 5 × exp(-0.35 × 100) = 0.00, rounded to 0","Adults due: 0 + 4 = 4; counted 17"],"rates":{"mu_a":0.96,"c_pa":0.35},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','that was bottle 1','tech','2026-12-21T16:35:04.882818+00:00',NULL,'7c0cc5439ff58f90806fc35a');
INSERT INTO "revisions" VALUES(10,1,3,14,3,1,1,'missed','missed','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{"L":null,"P":null,"A":null}','{}',NULL,NULL,NULL,NULL,'','not found','not found','tech','2026-12-21T16:35:04.942528+00:00',NULL,'031d0f9d3fafa85d44488488');
INSERT INTO "revisions" VALUES(11,1,2,28,1,2,2,'pending','counted','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":351}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 334 adults from stock. Return the larvae (not counted), 200 pupae, 351 adults.","adjust":{"A":334},"imposed":{"L":null,"P":200,"A":351},"returned":{"L":null,"P":200,"A":351},"steps":["Survivors due: (1 - 0.5) × 5 = 2.50, rounded to 3","Recruits due: 2000 × exp(-0.35 × 5) = 347.55, rounded to 348","Adults due: 348 + 3 = 351; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":334},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','tech','','','tech','2026-12-21T16:35:05.190558+00:00',NULL,'e6c82e0085dbe51f366cbd9d');
INSERT INTO "revisions" VALUES(12,1,2,28,2,2,2,'void','moved away','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":351}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 334 adults from stock. Return the larvae (not counted), 200 pupae, 351 adults.","adjust":{"A":334},"imposed":{"L":null,"P":200,"A":351},"returned":{"L":null,"P":200,"A":351},"steps":["Survivors due: (1 - 0.5) × 5 = 2.50, rounded to 3","Recruits due: 2000 × exp(-0.35 × 5) = 347.55, rounded to 348","Adults due: 348 + 3 = 351; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":334},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','tech','','wrong label (to culture 1, week 4)','tech','2026-12-21T16:35:05.381277+00:00',NULL,'bd26018192ac22307cbc3d77');
INSERT INTO "revisions" VALUES(13,1,1,28,1,2,2,'pending','moved here','{"L":null,"P":200,"A":17,"dead":1}','{"L":null,"P":200,"A":27}','{"L":null,"P":null,"A":null}','{"mu_a":0.5,"c_pa":0.35}',NULL,'{"order":"Add 10 adults from stock. Return the larvae (not counted), 200 pupae, 27 adults.","adjust":{"A":10},"imposed":{"L":null,"P":200,"A":27},"returned":{"L":null,"P":200,"A":27},"steps":["Survivors due: (1 - 0.5) × 6 = 3","Recruits due: 200 × exp(-0.35 × 6) = 24.49, rounded to 24","Adults due: 24 + 3 = 27; counted 17"],"rates":{"mu_a":0.5,"c_pa":0.35},"medium_g":20.0,"stock":{"A":10},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','tech','','wrong label (from culture 2, week 4)','tech','2026-12-21T16:35:05.429171+00:00',NULL,'3fda7eee3b06869caac2e07b');
INSERT INTO "revisions" VALUES(14,2,4,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:05.801496+00:00',NULL,'e1cfadb8654d254d4f883ad2');
INSERT INTO "revisions" VALUES(15,2,5,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:05.801496+00:00',NULL,'a52548cda9d273e7befa70a7');
INSERT INTO "revisions" VALUES(16,2,6,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:05.801496+00:00',NULL,'c953f3a97b4ff1e03f84c932');
INSERT INTO "revisions" VALUES(17,2,4,14,1,1,1,'waiting','counted','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vials 2 and 3 are not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"L":10,"P":5,"A":90},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction yet: migration needs the whole ring, and vials 2 and 3 are not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":["2","3"]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:05.862396+00:00',NULL,'56841b56e2a7cef3f0c141b4');
INSERT INTO "revisions" VALUES(18,2,5,14,1,1,1,'waiting','counted','{"L":10,"P":5,"A":45}','{"L":10,"P":5,"A":45}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"No instruction yet: migration needs the whole ring, and vial 3 is not counted yet. Count them, and keep this one on the tray.","adjust":null,"imposed":{"L":10,"P":5,"A":45},"returned":{"L":null,"P":null,"A":null},"steps":["No instruction yet: migration needs the whole ring, and vial 3 is not counted yet. Count them, and keep this one on the tray."],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":["3"]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:05.991039+00:00',NULL,'6f4b2d03fdeeead0493ba77e');
INSERT INTO "revisions" VALUES(19,2,4,14,2,1,1,'pending','prescribed','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Move 3 females to vial 2 and 3 females to vial 2. Take in 1 female from vial 2 and 1 female from vial 2. Return 10 larvae, 5 pupae, 86 adults.","adjust":{"A":-4},"imposed":{"L":10,"P":5,"A":90},"returned":{"L":10,"P":5,"A":86},"steps":["Migration: 90 - 2 × 3 sent + 1 from vial 2 + 1 from vial 2 = 86"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:06.241112+00:00',NULL,'b12997e87426aad0c67336b4');
INSERT INTO "revisions" VALUES(20,2,5,14,2,1,1,'pending','prescribed','{"L":10,"P":5,"A":45}','{"L":10,"P":5,"A":45}','{"L":null,"P":null,"A":null}','{}',NULL,'{"order":"Move 1 female to vial 1 and 1 female to vial 1. Take in 3 females from vial 1 and 3 females from vial 1. Return 10 larvae, 5 pupae, 49 adults.","adjust":{"A":4},"imposed":{"L":10,"P":5,"A":45},"returned":{"L":10,"P":5,"A":49},"steps":["Migration: 45 - 2 × 1 sent + 3 from vial 1 + 3 from vial 1 = 49"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:06.242770+00:00',NULL,'9316d160eec00c1ac3625ece');
INSERT INTO "revisions" VALUES(21,2,4,14,3,1,1,'done','confirmed','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":90}','{"L":10,"P":5,"A":86}','{}','{"A":-4}','{"order":"Move 3 females to vial 2 and 3 females to vial 2. Take in 1 female from vial 2 and 1 female from vial 2. Return 10 larvae, 5 pupae, 86 adults.","adjust":{"A":-4},"imposed":{"L":10,"P":5,"A":90},"returned":{"L":10,"P":5,"A":86},"steps":["Migration: 90 - 2 × 3 sent + 1 from vial 2 + 1 from vial 2 = 86"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','tech','','','tech','2026-12-21T16:35:06.334163+00:00',NULL,'a7e6e40bcf1814dc625356ac');
INSERT INTO "revisions" VALUES(22,3,7,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'abfbf839d215e696fdafd057');
INSERT INTO "revisions" VALUES(23,3,7,14,1,1,1,'done','simulated','{"L":1,"P":213,"A":103,"dead":2}','{"L":1,"P":213,"A":103}','{"L":1,"P":213,"A":103}','{}','{}','{"order":"Return 1 larva, 213 pupae, 103 adults.","adjust":{},"imposed":{"L":1,"P":213,"A":103},"returned":{"L":1,"P":213,"A":103},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'c0f34bc1fed8c5630dd93aa1');
INSERT INTO "revisions" VALUES(24,3,7,28,1,2,1,'done','simulated','{"L":306,"P":1,"A":234,"dead":0}','{"L":306,"P":1,"A":234}','{"L":306,"P":1,"A":234}','{}','{}','{"order":"Return 306 larvae, 1 pupa, 234 adults.","adjust":{},"imposed":{"L":306,"P":1,"A":234},"returned":{"L":306,"P":1,"A":234},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'b159a0cb9585cb6e6c414f98');
INSERT INTO "revisions" VALUES(25,3,7,42,1,3,1,'done','simulated','{"L":0,"P":225,"A":233,"dead":2}','{"L":0,"P":225,"A":233}','{"L":0,"P":225,"A":233}','{}','{}','{"order":"Return 0 larvae, 225 pupae, 233 adults.","adjust":{},"imposed":{"L":0,"P":225,"A":233},"returned":{"L":0,"P":225,"A":233},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-16','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'cc414f9ceafcbe47503a97d7');
INSERT INTO "revisions" VALUES(26,3,7,56,1,4,1,'done','simulated','{"L":109,"P":0,"A":296,"dead":0}','{"L":109,"P":0,"A":296}','{"L":109,"P":0,"A":296}','{}','{}','{"order":"Return 109 larvae, 0 pupae, 296 adults.","adjust":{},"imposed":{"L":109,"P":0,"A":296},"returned":{"L":109,"P":0,"A":296},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-02','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'aef1a7f453d758bbf3ae24a4');
INSERT INTO "revisions" VALUES(27,3,7,70,1,5,1,'done','simulated','{"L":15,"P":96,"A":292,"dead":0}','{"L":15,"P":96,"A":292}','{"L":15,"P":96,"A":292}','{}','{}','{"order":"Return 15 larvae, 96 pupae, 292 adults.","adjust":{},"imposed":{"L":15,"P":96,"A":292},"returned":{"L":15,"P":96,"A":292},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-16','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'4f05574a865f3ba6839e8c9d');
INSERT INTO "revisions" VALUES(28,3,7,84,1,6,1,'done','simulated','{"L":53,"P":11,"A":309,"dead":3}','{"L":53,"P":11,"A":309}','{"L":53,"P":11,"A":309}','{}','{}','{"order":"Return 53 larvae, 11 pupae, 309 adults.","adjust":{},"imposed":{"L":53,"P":11,"A":309},"returned":{"L":53,"P":11,"A":309},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-30','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'b47e8dd09805ba2354f4bdcf');
INSERT INTO "revisions" VALUES(29,3,7,98,1,7,1,'done','simulated','{"L":15,"P":48,"A":312,"dead":0}','{"L":15,"P":48,"A":312}','{"L":15,"P":48,"A":312}','{}','{}','{"order":"Return 15 larvae, 48 pupae, 312 adults.","adjust":{},"imposed":{"L":15,"P":48,"A":312},"returned":{"L":15,"P":48,"A":312},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-13','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'d5fb12f1bbdac5771651082e');
INSERT INTO "revisions" VALUES(30,3,7,112,1,8,1,'done','simulated','{"L":39,"P":6,"A":324,"dead":3}','{"L":39,"P":6,"A":324}','{"L":39,"P":6,"A":324}','{}','{}','{"order":"Return 39 larvae, 6 pupae, 324 adults.","adjust":{},"imposed":{"L":39,"P":6,"A":324},"returned":{"L":39,"P":6,"A":324},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-27','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'76da30a02678d6e1464ca2df');
INSERT INTO "revisions" VALUES(31,3,7,126,1,9,1,'done','simulated','{"L":50,"P":30,"A":323,"dead":2}','{"L":50,"P":30,"A":323}','{"L":50,"P":30,"A":323}','{}','{}','{"order":"Return 50 larvae, 30 pupae, 323 adults.","adjust":{},"imposed":{"L":50,"P":30,"A":323},"returned":{"L":50,"P":30,"A":323},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-05-11','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'048ffa8834632b9b3125bcf8');
INSERT INTO "revisions" VALUES(32,3,7,140,1,10,1,'done','simulated','{"L":25,"P":42,"A":324,"dead":4}','{"L":25,"P":42,"A":324}','{"L":25,"P":42,"A":324}','{}','{}','{"order":"Return 25 larvae, 42 pupae, 324 adults.","adjust":{},"imposed":{"L":25,"P":42,"A":324},"returned":{"L":25,"P":42,"A":324},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-05-25','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'2e02256b718057d0908cfe50');
INSERT INTO "revisions" VALUES(33,3,8,0,1,0,1,'done','started','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{"L":250,"P":5,"A":100}','{}','{}',NULL,20.0,'2026-01-05','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'2acf5611fb54788b23316bb4');
INSERT INTO "revisions" VALUES(34,3,8,14,1,1,1,'done','simulated','{"L":1,"P":172,"A":104,"dead":0}','{"L":1,"P":172,"A":104}','{"L":1,"P":172,"A":104}','{}','{}','{"order":"Return 1 larva, 172 pupae, 104 adults.","adjust":{},"imposed":{"L":1,"P":172,"A":104},"returned":{"L":1,"P":172,"A":104},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-01-19','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'df7d8baddd78239e32e331f5');
INSERT INTO "revisions" VALUES(35,3,8,28,1,2,1,'done','simulated','{"L":283,"P":2,"A":210,"dead":1}','{"L":283,"P":2,"A":210}','{"L":283,"P":2,"A":210}','{}','{}','{"order":"Return 283 larvae, 2 pupae, 210 adults.","adjust":{},"imposed":{"L":283,"P":2,"A":210},"returned":{"L":283,"P":2,"A":210},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-02','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'3806099c41196eec3c258c1f');
INSERT INTO "revisions" VALUES(36,3,8,42,1,3,1,'done','simulated','{"L":2,"P":218,"A":208,"dead":5}','{"L":2,"P":218,"A":208}','{"L":2,"P":218,"A":208}','{}','{}','{"order":"Return 2 larvae, 218 pupae, 208 adults.","adjust":{},"imposed":{"L":2,"P":218,"A":208},"returned":{"L":2,"P":218,"A":208},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-02-16','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'208b3c8070ffffba8e727b3a');
INSERT INTO "revisions" VALUES(37,3,8,56,1,4,1,'done','simulated','{"L":130,"P":1,"A":282,"dead":2}','{"L":130,"P":1,"A":282}','{"L":130,"P":1,"A":282}','{}','{}','{"order":"Return 130 larvae, 1 pupa, 282 adults.","adjust":{},"imposed":{"L":130,"P":1,"A":282},"returned":{"L":130,"P":1,"A":282},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-02','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'a42c7fb0c64fecfb25c81677');
INSERT INTO "revisions" VALUES(38,3,8,70,1,5,1,'done','simulated','{"L":25,"P":109,"A":287,"dead":3}','{"L":25,"P":109,"A":287}','{"L":25,"P":109,"A":287}','{}','{}','{"order":"Return 25 larvae, 109 pupae, 287 adults.","adjust":{},"imposed":{"L":25,"P":109,"A":287},"returned":{"L":25,"P":109,"A":287},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-16','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'300e296403653eb86219c2f8');
INSERT INTO "revisions" VALUES(39,3,8,84,1,6,1,'done','simulated','{"L":42,"P":14,"A":311,"dead":1}','{"L":42,"P":14,"A":311}','{"L":42,"P":14,"A":311}','{}','{}','{"order":"Return 42 larvae, 14 pupae, 311 adults.","adjust":{},"imposed":{"L":42,"P":14,"A":311},"returned":{"L":42,"P":14,"A":311},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-03-30','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'824d34198d8c34f0014f7de5');
INSERT INTO "revisions" VALUES(40,3,8,98,1,7,1,'done','simulated','{"L":33,"P":25,"A":315,"dead":4}','{"L":33,"P":25,"A":315}','{"L":33,"P":25,"A":315}','{}','{}','{"order":"Return 33 larvae, 25 pupae, 315 adults.","adjust":{},"imposed":{"L":33,"P":25,"A":315},"returned":{"L":33,"P":25,"A":315},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-13','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'136e783cbaa8b73a15d5c8dd');
INSERT INTO "revisions" VALUES(41,3,8,112,1,8,1,'done','simulated','{"L":26,"P":24,"A":318,"dead":4}','{"L":26,"P":24,"A":318}','{"L":26,"P":24,"A":318}','{}','{}','{"order":"Return 26 larvae, 24 pupae, 318 adults.","adjust":{},"imposed":{"L":26,"P":24,"A":318},"returned":{"L":26,"P":24,"A":318},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-04-27','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'76630bba7eee6a15053439fe');
INSERT INTO "revisions" VALUES(42,3,8,126,1,9,1,'done','simulated','{"L":30,"P":28,"A":319,"dead":4}','{"L":30,"P":28,"A":319}','{"L":30,"P":28,"A":319}','{}','{}','{"order":"Return 30 larvae, 28 pupae, 319 adults.","adjust":{},"imposed":{"L":30,"P":28,"A":319},"returned":{"L":30,"P":28,"A":319},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-05-11','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'772308607ab6b442dfc65ae5');
INSERT INTO "revisions" VALUES(43,3,8,140,1,10,1,'done','simulated','{"L":56,"P":29,"A":325,"dead":3}','{"L":56,"P":29,"A":325}','{"L":56,"P":29,"A":325}','{}','{}','{"order":"Return 56 larvae, 29 pupae, 325 adults.","adjust":{},"imposed":{"L":56,"P":29,"A":325},"returned":{"L":56,"P":29,"A":325},"steps":["No rule changes the counts at this census"],"rates":{},"medium_g":20.0,"stock":{},"shortfall":{},"aside":[],"waiting_for":[]}',20.0,'2026-05-25','','','','tech','2026-12-21T16:35:06.530659+00:00',NULL,'143e3eadd35ca5933249c0bb');
INSERT INTO "revisions" VALUES(44,4,9,0,1,0,1,'done','imported','{"L":70,"P":36,"A":64}','{"L":70,"P":36,"A":64}','{"L":70,"P":36,"A":64}','{}','{}',NULL,NULL,NULL,'','','','tech','2026-12-21T16:35:07.543093+00:00',NULL,'85d0b67214996f88037b49dd');
INSERT INTO "revisions" VALUES(45,4,9,14,1,1,1,'done','imported','{"L":263,"P":null,"A":78}','{"L":263,"P":null,"A":78}','{"L":263,"P":null,"A":78}','{}','{}',NULL,NULL,NULL,'','','','tech','2026-12-21T16:35:07.543093+00:00',NULL,'ac8c7d46de2f1f86e1c35fac');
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
INSERT INTO "trail" VALUES(1,1,NULL,NULL,'created','3 cultures under the protocol test, with seed 1','','tech','2026-12-21T16:35:03.395701+00:00');
INSERT INTO "trail" VALUES(2,1,2,14,'flag accepted','balance: 2000 pupae cannot come from the 250 larvae returned at week 0. 82 adults vanished: 100 adults went back at week 0, and there are 17 adults and 1 dead adult. P 2000 counted, 200 expected (174 to 228); A 17 counted, 102 expected (83 to 124). Forecast from the protocol''s parameters (chaos-2001-cls).','counted twice','tech','2026-12-21T16:35:04.536681+00:00');
INSERT INTO "trail" VALUES(3,1,2,14,'flag accepted','forecast: L 113 counted, 4 expected (0 to 24). Forecast from the protocol''s parameters (chaos-2001-cls).','counted twice','tech','2026-12-21T16:35:04.537469+00:00');
INSERT INTO "trail" VALUES(4,1,NULL,28,'amended','protocol version 2, from week 4','new plan','tech','2026-12-21T16:35:05.145096+00:00');
INSERT INTO "trail" VALUES(5,1,NULL,NULL,'note','new flour','','tech','2026-12-21T16:35:05.638967+00:00');
INSERT INTO "trail" VALUES(6,2,NULL,NULL,'created','3 cultures under the protocol test, with seed 1','','tech','2026-12-21T16:35:05.787864+00:00');
INSERT INTO "trail" VALUES(7,2,6,14,'marked','lost from week 2','dropped','tech','2026-12-21T16:35:06.187385+00:00');
INSERT INTO "trail" VALUES(8,3,NULL,NULL,'simulated','by the lpa model with chaos-2001-cls; sqrt noise; on the lattice; seed 1.','','tech','2026-12-21T16:35:06.530344+00:00');
INSERT INTO "trail" VALUES(9,3,NULL,NULL,'closed','the experiment takes no more changes','rehearsed','tech','2026-12-21T16:35:07.293454+00:00');
INSERT INTO "trail" VALUES(10,4,NULL,NULL,'imported','2 censuses added from old.csv (SHA-256 b244589e098d2113eebd6e5c5b8ae08dd05e044edb2b2990048c9a6f344deb28)','','tech','2026-12-21T16:35:07.535468+00:00');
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
