g3 1 1 0	# problem alkyl
 14 7 1 0 7 	# vars, constraints, objectives, ranges, eqns
 6 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 12 2 2 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 25 6 	# nonzeros in Jacobian, obj. gradient
 4 5	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[2]
o2	#*
v7	#x[8]
v11	#x[12]
C1	#c[3]
o2	#*
v6	#x[7]
v10	#x[11]
C2	#c[4]
o0	#+
o2	#*
n0.00038
o5	#^
v5	#x[6]
n2
o2	#*
v1	#x[2]
v9	#x[10]
C3	#c[5]
o16	#-
o2	#*
v4	#x[5]
o0	#+
v3	#x[4]
o2	#*
o2	#*
n0.01
v0	#x[1]
v6	#x[7]
C4	#c[6]
o0	#+
o2	#*
v0	#x[1]
v8	#x[9]
o16	#-
o2	#*
v2	#x[3]
o54	# sumlist
3	# (n)
o2	#*
n0.13167
v5	#x[6]
o2	#*
n-0.0067
o5	#^
v5	#x[6]
n2
n1.12
C5	#c[7]
o16	#-
o2	#*
v2	#x[3]
v5	#x[6]
C6	#c[1]
n0
O0 1	#f
o2	#*
o2	#*
n6.3
v0	#x[1]
v1	#x[2]
x0	# initial guess
r	#7 ranges (rhs's)
4 -1.33	#c[2]
4 35.82	#c[3]
4 0.57425	#c[4]
4 0	#c[5]
4 0	#c[6]
4 0	#c[7]
4 0	#c[1]
b	#14 bounds (on variables)
0 1 5	#x[1]
0 0.9 0.95	#x[2]
0 0 2	#x[3]
0 0 1.2	#x[4]
0 0.85 0.93	#x[5]
0 3 12	#x[6]
0 1.2 4	#x[7]
0 1.45 1.62	#x[8]
0 0.99 1.01	#x[9]
0 0.99 1.01	#x[10]
0 0.9 1.112	#x[11]
0 0.99 1.01	#x[12]
0 0 1.6	#x[13]
0 0 2	#x[14]
k13	#intermediate Jacobian column lengths
3
5
8
9
11
14
16
18
19
20
21
22
23
J0 3	#c[2]
1 -3
7 0
11 0
J1 3	#c[3]
6 0
7 22.2
10 0
J2 4	#c[4]
1 0
4 -0.325
5 -0.01098
9 0
J3 4	#c[5]
0 0
3 0.98
4 0
6 0
J4 4	#c[6]
0 0
2 0
5 0
8 0
J5 4	#c[7]
2 0
5 0
12 10
13 1
J6 3	#c[1]
0 1
2 -0.819672131147541
13 -0.819672131147541
G0 6	#f
0 0
1 0
2 -5.04
3 -1
12 -0.35
13 -3.36
