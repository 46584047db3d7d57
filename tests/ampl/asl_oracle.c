/* The AMPL Solver Library's view of a model, as raw doubles on standard output.

   asl_oracle model MODEL.nl        sense, then the bounds and start of variables and rows
   asl_oracle kinds MODEL.nl        1 for each integer variable, then each row's complementary
                                    variable, counted from 1
   asl_oracle values MODEL.nl       for each point read: the objective and the rows
   asl_oracle derivatives MODEL.nl  for each point and 1 + m weights read: the gradient of each
                                    function, then the Hessian of their weighted sum
   asl_oracle sol MODEL.nl          from MODEL.sol: code, x, duals, then the message

   What ASL cannot evaluate, or does not find, is NaN. */
#include "asl.h"

static void put(const double *values, int count)
{
    double nan = NAN;
    for (int i = 0; i < count; i++)
        fwrite(values ? values + i : &nan, sizeof nan, 1, stdout);
}

static int get(double *values, int count)
{
    return fread(values, sizeof *values, count, stdin) == (size_t)count;
}

/* Function 0 is the objective, and function i is row i - 1. */
static double value(ASL *asl, int i, double *x)
{
    fint error = 0;
    double f = i ? conival(i - 1, x, &error) : n_obj ? objval(0, x, &error) : 0;
    return error ? NAN : f;
}

static void derivatives(ASL *asl, double *x, double *weights)
{
    int n = n_var, defined = 1;
    double *gradient = calloc(n, sizeof *x), *hessian = calloc(n * n, sizeof *x);
    double *objective_weights = calloc(n_obj + 1, sizeof *x);
    for (int i = 0; i <= n_con; i++) {
        fint error = isnan(value(asl, i, x));
        if (!error && i)
            congrd(i - 1, x, gradient, &error);
        else if (!error && n_obj)
            objgrd(0, x, gradient, &error);
        put(error ? NULL : gradient, n);
        defined &= !error;
    }
    objective_weights[0] = weights[0];
    if (defined)
        fullhes(hessian, n, -1, objective_weights, weights + 1);
    put(defined ? hessian : NULL, n * n);
    free(gradient), free(hessian), free(objective_weights);
}

/* The classes of variables, as in table 3 of "Hooking Your Solver to AMPL". */
static void kinds(ASL *asl)
{
    for (int j = 0; j < n_var; j++) {
        double is_integer = j < nlvb ? j >= nlvb - nlvbi
            : j < nlvc ? j >= nlvc - nlvci
            : j < nlvo ? j >= nlvo - nlvoi
            : j >= n_var - nbv - niv;
        put(&is_integer, 1);
    }
    for (int i = 0; i < n_con; i++) {
        double partner = cvar ? cvar[i] : 0;
        put(&partner, 1);
    }
}

int main(int argc, char **argv)
{
    char mode = argv[1][0];
    ASL *asl = ASL_alloc(mode == 'd' ? ASL_read_pfgh : ASL_read_fg);
    FILE *nl = jac0dim(argv[2], strlen(argv[2]));
    double *x = calloc(n_var, sizeof *x), *y = calloc(n_con + 1, sizeof *y);
    want_xpi0 = 1;
    if (mode == 'k' && n_cc)
        cvar = calloc(n_con, sizeof *cvar);
    if (mode == 'd')
        pfgh_read(nl, 0);
    else
        fg_read(nl, 0);

    if (mode == 'k')
        kinds(asl);
    if (mode == 'm') {
        double sense = n_obj && objtype[0];
        put(&sense, 1), put(LUv, 2 * n_var), put(LUrhs, 2 * n_con), put(X0 ? X0 : x, n_var);
    }
    while (mode == 'v' && get(x, n_var))
        for (int i = 0; i <= n_con; i++) {
            double f = value(asl, i, x);
            put(&f, 1);
        }
    while (mode == 'd' && get(x, n_var) && get(y, n_con + 1))
        derivatives(asl, x, y);
    if (mode == 's') {
        char *message = read_soln(&x, &y);
        if (!message)
            return 1;
        double code = solve_result_num;
        put(&code, 1), put(x, n_var), put(y, n_con);
        fwrite(message, 1, strlen(message), stdout);
    }
    return 0;
}
