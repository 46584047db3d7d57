g3 1 1 0	# problem robot
 14 2 1 0 2 	# vars, constraints, objectives, ranges, eqns
 2 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 7 14 7 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 14 14 	# nonzeros in Jacobian, obj. gradient
 4 5	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o54	# sumlist
7	# (n)
o46	#cos
v0	#x[1]
o46	#cos
v1	#x[2]
o46	#cos
v2	#x[3]
o46	#cos
v3	#x[4]
o46	#cos
v4	#x[5]
o46	#cos
v5	#x[6]
o2	#*
n0.5
o46	#cos
v6	#x[7]
C1	#c[2]
o54	# sumlist
7	# (n)
o41	#sin
v0	#x[1]
o41	#sin
v1	#x[2]
o41	#sin
v2	#x[3]
o41	#sin
v3	#x[4]
o41	#sin
v4	#x[5]
o41	#sin
v5	#x[6]
o2	#*
n0.5
o41	#sin
v6	#x[7]
O0 1	#f
o16	#-
o54	# sumlist
7	# (n)
o5	#^
o0	#+
v0	#x[1]
o2	#*
n-1
v7	#x[8]
n2
o5	#^
o0	#+
v1	#x[2]
o2	#*
n-1
v8	#x[9]
n2
o5	#^
o0	#+
v2	#x[3]
o2	#*
n-1
v9	#x[10]
n2
o5	#^
o0	#+
v3	#x[4]
o2	#*
n-1
v10	#x[11]
n2
o5	#^
o0	#+
v4	#x[5]
o2	#*
n-1
v11	#x[12]
n2
o5	#^
o0	#+
v5	#x[6]
o2	#*
n-1
v12	#x[13]
n2
o5	#^
o0	#+
v6	#x[7]
o2	#*
n-1
v13	#x[14]
n2
x0	# initial guess
r	#2 ranges (rhs's)
4 4.0	#c[1]
4 4.0	#c[2]
b	#14 bounds (on variables)
0 -10 10	#x[1]
0 -10 10	#x[2]
0 -10 10	#x[3]
0 -10 10	#x[4]
0 -10 10	#x[5]
0 -10 10	#x[6]
0 -10 10	#x[7]
0 -10 10	#x[8]
0 -10 10	#x[9]
0 -10 10	#x[10]
0 -10 10	#x[11]
0 -10 10	#x[12]
0 -10 10	#x[13]
0 -10 10	#x[14]
k13	#intermediate Jacobian column lengths
2
4
6
8
10
12
14
14
14
14
14
14
14
J0 7	#c[1]
0 0
1 0
2 0
3 0
4 0
5 0
6 0
J1 7	#c[2]
0 0
1 0
2 0
3 0
4 0
5 0
6 0
G0 14	#f
0 0
1 0
2 0
3 0
4 0
5 0
6 0
7 0
8 0
9 0
10 0
11 0
12 0
13 0
