g3 1 1 0	# problem alkylation
 7 14 1 0 0 	# vars, constraints, objectives, ranges, eqns
 10 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 6 7 3 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 40 5 	# nonzeros in Jacobian, obj. gradient
 5 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o0	#+
o2	#*
o2	#*
n0.0059553571
o5	#^
v2	#x[6]
n2
v0	#x[1]
o16	#-
o2	#*
o2	#*
n0.1175625
v2	#x[6]
v0	#x[1]
C1	#c[2]
o0	#+
o2	#*
o2	#*
n0.1303533
v0	#x[1]
v2	#x[6]
o16	#-
o2	#*
o2	#*
n0.0066033
v0	#x[1]
o5	#^
v2	#x[6]
n2
C2	#c[3]
o2	#*
n6.6173269
o5	#^
v2	#x[6]
n2
C3	#c[4]
o2	#*
n-0.03762
o5	#^
v2	#x[6]
n2
C4	#c[5]
o54	# sumlist
3	# (n)
o2	#*
o2	#*
o2	#*
n0.006198
v5	#x[7]
v4	#x[4]
v1	#x[3]
o16	#-
o2	#*
o2	#*
n25.125634
v3	#x[2]
v4	#x[4]
o16	#-
o2	#*
v1	#x[3]
v4	#x[4]
C5	#c[6]
o54	# sumlist
3	# (n)
o2	#*
o2	#*
n161.18996
v1	#x[3]
v4	#x[4]
o2	#*
o2	#*
n5000
v3	#x[2]
v4	#x[4]
o16	#-
o2	#*
o2	#*
v1	#x[3]
v4	#x[4]
v5	#x[7]
C6	#c[11]
o0	#+
o16	#-
o2	#*
o2	#*
n250
v3	#x[2]
v4	#x[4]
o16	#-
o2	#*
v1	#x[3]
v4	#x[4]
C7	#c[12]
o0	#+
o2	#*
o2	#*
n1020.4082
v4	#x[4]
v3	#x[2]
o2	#*
o2	#*
n1.2244898
v1	#x[3]
v4	#x[4]
C8	#c[13]
o2	#*
o2	#*
n6.25
v0	#x[1]
v2	#x[6]
C9	#c[14]
o16	#-
o2	#*
v2	#x[6]
v0	#x[1]
C10	#c[7]
n0
C11	#c[8]
n0
C12	#c[9]
n0
C13	#c[10]
n0
O0 0	#f
o0	#+
o2	#*
o2	#*
n0.035
v0	#x[1]
v2	#x[6]
o16	#-
o2	#*
o2	#*
n0.063
v1	#x[3]
v6	#x[5]
x0	# initial guess
r	#14 ranges (rhs's)
1 0	#c[1]
1 0	#c[2]
1 10000.0	#c[3]
1 -56.85075	#c[4]
1 0	#c[5]
1 0	#c[6]
1 0	#c[11]
1 0	#c[12]
1 100000	#c[13]
1 -1	#c[14]
1 -44.333333	#c[7]
1 1	#c[8]
1 1	#c[9]
1 -0.819672	#c[10]
b	#7 bounds (on variables)
0 1500 2000	#x[1]
0 3000 3500	#x[3]
0 3 12	#x[6]
0 1 120	#x[2]
0 85 93	#x[4]
0 145 162	#x[7]
0 90 95	#x[5]
k6	#intermediate Jacobian column lengths
6
16
22
26
32
36
J0 3	#c[1]
0 -1
1 0.88392857
2 0
J1 3	#c[2]
0 1.1088
1 -1
2 0
J2 3	#c[3]
2 -191.20592
4 -56.595559
6 172.39878
J3 3	#c[4]
2 1.08702
4 0.32175
6 -1
J4 4	#c[5]
1 0
3 2462.3121
4 0
5 0
J5 4	#c[6]
1 0
3 -489510
4 0
5 0
J6 3	#c[11]
1 0
3 24500
4 0
J7 3	#c[12]
1 0
3 -100000
4 0
J8 3	#c[13]
0 6.25
1 -7.625
2 0
J9 3	#c[14]
0 -1
1 1.22
2 0
J10 2	#c[7]
5 0.33
6 -1
J11 2	#c[8]
5 -0.007595
6 0.022556
J12 2	#c[9]
0 -0.0005
1 0.00061
J13 2	#c[10]
0 0.819672
1 -1
G0 5	#f
0 1.715
1 4.0565
2 0
3 10
6 0
