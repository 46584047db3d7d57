g3 1 1 0	# problem p02c
 9 6 1 0 4 	# vars, constraints, objectives, ranges, eqns
 3 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 3 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 23 6 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o2	#*
v0	#x[7]
v1	#x[8]
C1	#c[2]
o2	#*
v0	#x[7]
v2	#x[9]
C2	#c[3]
o16	#-
o2	#*
v0	#x[7]
o0	#+
v1	#x[8]
v2	#x[9]
C3	#c[4]
n0
C4	#c[5]
n0
C5	#c[6]
n0
O0 0	#f
n0
x0	# initial guess
r	#6 ranges (rhs's)
1 0	#c[1]
1 0	#c[2]
4 0	#c[3]
4 0	#c[4]
4 0	#c[5]
4 0	#c[6]
b	#9 bounds (on variables)
0 0 500	#x[7]
0 0 500	#x[8]
0 0 500	#x[9]
0 0 100	#x[1]
0 0 200	#x[2]
0 0 500	#x[3]
0 0 500	#x[4]
0 0 500	#x[5]
0 0 500	#x[6]
k8	#intermediate Jacobian column lengths
3
7
11
13
15
17
19
21
J0 4	#c[1]
0 0
1 0
3 -2.5
7 2
J1 4	#c[2]
0 0
2 0
4 -1.5
8 2
J2 5	#c[3]
0 0
1 0
2 0
5 3
6 1
J3 4	#c[4]
1 1
2 1
5 -1
6 -1
J4 3	#c[5]
1 -1
3 1
7 -1
J5 3	#c[6]
2 -1
4 1
8 -1
G0 6	#f
3 -9
4 -15
5 6
6 13
7 10
8 10
