package store

/*
typedef struct sqlite3 sqlite3;
extern int sqlite3_config(int, ...);
extern int sqlite3_db_config(sqlite3 *, int, ...);
extern int sqlite3_auto_extension(void (*)(void));

enum { CONFIG_MEMSTATUS = 9, DBCONFIG_ENABLE_QPSG = 1007 };

static int keep_plans(sqlite3 *db, char **error, const void *api) {
	return sqlite3_db_config(db, DBCONFIG_ENABLE_QPSG, 1, (int *)0);
}

static void configure(void) {
	sqlite3_config(CONFIG_MEMSTATUS, 0);
	sqlite3_auto_extension((void (*)(void))keep_plans);
}
*/
import "C"

// Two settings of SQLite have neither a pragma nor a place in the driver. Without memory statistics,
// allocations take no lock that all connections share. With stable plans, a prepared statement is not
// compiled anew whenever a LIMIT is bound, or a 0 or 1.
func init() { C.configure() }
